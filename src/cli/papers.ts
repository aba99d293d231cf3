/** Finds the claims that a command works on: ours, and the user's from flags and from the config file. */
import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { paperModules } from '../../theorems/index.js';
import { readBytes, readJson } from '../io/files.js';
import { loadPapers, type Paper, select } from '../verify/catalogue.js';
import type { Claim } from '../verify/claim.js';

const CONFIG_FILE = 'roundoff.config.json';
const configSchema = z.strictObject({ claims: z.array(z.string()).default([]) });

export interface Catalogue extends Required<Paper> {
  /** The URLs that worker threads load. */
  readonly modules: readonly string[];
}

export async function loadCatalogue(patterns: readonly string[], files: readonly string[] = []): Promise<Catalogue> {
  const configured = existsSync(CONFIG_FILE) ? readJson(CONFIG_FILE, configSchema, 'a config file').claims : [];
  const own = [...configured, ...files].map((file) => {
    readBytes(file);
    return pathToFileURL(file).href;
  });
  const modules = [...paperModules(patterns), ...new Set(own)];
  return { ...(await loadPapers(modules)), modules };
}

export function selectClaims({ claims }: Catalogue, patterns: readonly string[]): Claim[] {
  return select(claims, patterns, 'Run "roundoff list" to see the claims.');
}
