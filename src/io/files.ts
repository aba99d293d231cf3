/** Reading and writing whole files, with errors that say what to do. */
import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { z } from 'zod';
import { InputError, messageOf } from '../errors.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder. Check the path.',
  EISDIR: 'it is a folder. Name a file.',
  ENOTDIR: 'a part of the path is a file, not a folder. Check the path.',
  EEXIST: 'a part of the path is a file, not a folder. Check the path.',
  EACCES: 'permission is denied. Change the permissions or choose another place.',
  EPERM: 'permission is denied. Change the permissions or choose another place.',
  EROFS: 'the file system is read-only. Choose another place.',
  ERR_FS_FILE_TOO_LARGE: 'it is beyond the limit of 2 GiB. Save the data that you need in a file of their own.',
  ENOSPC: 'the disk is full. Free some space or choose another place.',
};

function fileError(action: string, path: string, error: unknown): InputError {
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
  return new InputError(`Cannot ${action} ${path}: ${cause}`);
}

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** `what` completes the sentence "The file is not ...". */
export function readJson<T>(path: string, schema: z.ZodType<T>, what: string): T {
  const bytes = readBytes(path);
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  let value: unknown;
  try {
    value = JSON.parse(new TextDecoder(encoding).decode(bytes));
  } catch (error) {
    throw new InputError(
      `${path} is not ${what}, since it is not valid JSON: ${messageOf(error).replace(/\p{Cc}/gu, ' ')}`,
    );
  }
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const [{ path: place, message }] = parsed.error.issues;
  const hint = place[0] === 'schemaVersion' ? ' If a later release wrote it, upgrade roundoff.' : '';
  throw new InputError(`${path} is not ${what}: at ${place.join('.') || 'the top level'}: ${message}.${hint}`);
}

/** Writes beside the target and renames, so that no reader ever sees half a file. It makes the folders. */
export function writeFile(path: string, content: string | Uint8Array): void {
  const draft = `${path}.${process.pid}.tmp`;
  let drafted = false;
  try {
    // Renaming onto a device or a pipe would replace it.
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      writeFileSync(path, content);
      return;
    }
    mkdirSync(dirname(path), { recursive: true });
    drafted = true;
    writeFileSync(draft, content);
    renameSync(draft, path);
  } catch (error) {
    if (drafted) rmSync(draft, { force: true });
    throw fileError('write', path, error);
  }
}

export function writeJson(path: string, value: unknown): void {
  writeFile(path, `${JSON.stringify(value)}\n`);
}

/** Fails before a long run, and not after it, if its results could not be kept. */
export function requireWritableFolder(folder: string): void {
  const probe = `${folder}/.roundoff.${process.pid}.tmp`;
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(probe, '');
    rmSync(probe);
  } catch (error) {
    throw fileError('write to', folder, error);
  }
}
