/** One style sheet for every page. Colours follow the reader's light or dark setting. */
export const STYLES = `
:root { color-scheme: light dark; --ink: #1c2127; --soft: #59636e; --paper: #fff; --panel: #f4f6f8; --line: #d5dae0;
  --link: #0b5cad; --good: #0a6b4f; --bad: #b3380a; --doubt: #8a5a00; }
@media (prefers-color-scheme: dark) { :root { --ink: #e3e7eb; --soft: #9ba6b2; --paper: #14181d; --panel: #1e242b;
  --line: #38414b; --link: #74b6f5; --good: #4fcfa4; --bad: #ff9466; --doubt: #f0c050; } }
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 66rem; padding: 1rem 1rem 4rem; background: var(--paper); color: var(--ink);
  font: 16px/1.5 system-ui, sans-serif; overflow-wrap: break-word; }
nav { display: flex; flex-wrap: wrap; gap: .3rem 1.2rem; padding-bottom: .6rem; border-bottom: 1px solid var(--line); }
h1 { font-size: 1.6rem; line-height: 1.25; margin: 1.4rem 0 .4rem; }
h2 { font-size: 1.15rem; margin: 2rem 0 .4rem; }
h3 { font-size: 1rem; margin: 1.4rem 0 .3rem; }
p, ul { margin: .5rem 0; }
a { color: var(--link); text-decoration: none; }
a:hover { text-decoration: underline; }
.soft, figcaption, dt, th { color: var(--soft); }
.soft, figcaption { font-size: .9rem; }
code, pre { font: .88rem ui-monospace, monospace; }
pre, .panel, .formula { background: var(--panel); border-radius: 6px; padding: .7rem 1rem; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; }
.formula, .wide { overflow-x: auto; }
.formula { margin: .7rem 0; line-height: 2.1; }
math { font-size: 1.12rem; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th { font-weight: 500; font-size: .85rem; }
th, td { padding: .35rem .8rem .35rem 0; text-align: left; vertical-align: top; border-bottom: 1px solid var(--line); }
.claims { table-layout: fixed; }
.claims th:nth-child(1) { width: 8.5rem; } .claims th:nth-child(3) { width: 7.6rem; } .claims th:nth-child(4) { width: 3.5rem; }
.claims th:nth-child(5) { width: 13rem; } .claims th:nth-child(6) { width: 6.3rem; }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: .25rem 1.2rem; margin: .6rem 0; }
dd { margin: 0; } dd ul { margin: 0; padding-left: 1.1rem; } sub { line-height: 0; }
.verdict { font-weight: 600; white-space: nowrap; color: var(--doubt); }
.verdict.good { color: var(--good); } .verdict.bad { color: var(--bad); }
.gauge { display: inline-block; position: relative; width: 6rem; height: .8rem; margin-right: .5rem; background: var(--panel);
  border-right: 2px solid var(--soft); }
.gauge.long { width: 100%; min-width: 5rem; margin: 0; }
.gauge i { position: absolute; top: 0; bottom: 0; width: 3px; margin-left: -3px; background: var(--link); }
.controls { display: flex; flex-wrap: wrap; gap: .5rem; margin-top: .6rem; }
.controls input { flex: 1 1 14rem; }
input, select { font: inherit; padding: .3rem .5rem; color: inherit; background: var(--paper); border: 1px solid var(--line); border-radius: 6px; }
.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 28rem), 1fr)); gap: 0 1.5rem; }
figure { margin: 1rem 0; max-width: 44rem; }
figure svg { display: block; width: 100%; height: auto; }
article { border-top: 1px solid var(--line); margin-top: 1.6rem; }
[hidden] { display: none !important; }
@media (max-width: 46rem) {
  .optional, .claims .gauge { display: none; }
  .claims { table-layout: auto; } .claims th:nth-child(n) { width: auto; }
  dl { display: block; } dd { margin-bottom: .4rem; }
}
`;
