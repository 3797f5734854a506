"""A report as one HTML page that needs no other file and no network."""

from collections.abc import Sequence
from html import escape

from lpgtd_ray.report.plots import Plot, plots
from lpgtd_ray.report.results import Results
from lpgtd_ray.report.tables import Table, by_problem, report_tables

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff;
       max-width: 72rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { margin-bottom: 0; }
h2 { font-size: 1.1rem; margin: 2rem 0 .4rem; }
p, figcaption { color: #55606e; font-size: .9rem; margin: .4rem 0; }
.scroll { overflow: auto; max-height: 44rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .7rem; text-align: right; vertical-align: bottom; }
th { position: sticky; top: 0; z-index: 1; background: #e9edf2; }
td { vertical-align: top; white-space: nowrap; }
.text { text-align: left; white-space: normal; }
td:first-child { white-space: nowrap; position: sticky; left: 0; background: inherit; }
th:first-child { left: 0; z-index: 2; }
tbody tr { background: #fff; }
tbody tr:nth-child(even) { background: #f5f7f9; }
.plots { display: grid; gap: 0 2rem;
         grid-template-columns: repeat(auto-fit, minmax(min(26rem, 100%), 1fr)); }
figure { margin: 0; }
figure svg { width: 100%; max-width: 36rem; height: auto; }
th button { all: unset; cursor: pointer; }
th button:focus-visible { outline: 2px solid #0072b2; }
th[aria-sort=ascending] button::after { content: " \\25b2"; }
th[aria-sort=descending] button::after { content: " \\25bc"; }
"""

# A click on a heading sorts by its column, and another reverses that. Empty cells go last.
_SCRIPT = """
const collator = new Intl.Collator("en");
const parts = (text) => text.split(/([0-9]+(?:[.][0-9]+)?(?:e-[0-9]+)?)/); // and numbers
function compareWords(one, other) {
  const [a, b] = [parts(one), parts(other)];
  for (let k = 0; k < Math.min(a.length, b.length); k++) {
    const order = k % 2 ? a[k] - b[k] : collator.compare(a[k], b[k]);
    if (order) return order;
  }
  return a.length - b.length;
}
for (const heading of document.querySelectorAll("th")) heading.onclick = () => {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = heading.closest("table").tBodies[0];
  const keyed = [...body.rows].map((row) => {
    const text = row.cells[heading.cellIndex].textContent;
    return { row, text, value: parseFloat(text.replace(/[,<]/g, "")) };
  });
  keyed.sort(heading.className === "text"
    ? (a, b) => sign * compareWords(a.text, b.text)
    : (a, b) => isNaN(a.value) - isNaN(b.value) || sign * (a.value - b.value) || 0);
  body.replaceChildren();
  for (const { row } of keyed) body.append(row);
};
"""


def html_page(results: Results) -> str:
    tables = report_tables(results)
    overview = 1 + [table.title for table in tables].index("Totals")
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>lpgtd-ray report</title>\n<style>{_STYLE}</style>",
            f"<h1>lpgtd-ray report</h1>\n<p>{escape(_summary(results))}</p>",
            *map(_table, tables[:overview]),
            '<div class="plots">',
            *map(_figure, plots(results)),
            "</div>",
            *map(_table, [by_problem(results), *tables[overview:]]),
            f"<script>{_SCRIPT}</script>",
            "</html>\n",
        ]
    )


def _summary(results: Results) -> str:
    def values(column: str) -> str:
        found = sorted(results.runs[column].unique().drop_null().to_pylist())
        more = f" and {len(found) - 4} more" if len(found) > 4 else ""
        return ", ".join(f"{v:g}" if isinstance(v, float) else v for v in found[:4]) + more

    problems, settings = results.shape
    return (
        f"Runs: {results.runs.num_rows:,}. Problems: {problems:,}. Settings: {settings:,}. "
        f"Time limit: {values('time_limit')} s. Version: {values('version') or 'unknown'}. "
        f"Host: {values('host')}."
    )


def _table(table: Table) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        opening = [f'<{tag} class="text">'] * table.text_columns + [f"<{tag}>"] * len(cells)
        texts = (f"<button>{escape(c)}</button>" if tag == "th" else escape(c) for c in cells)
        tagged = (f"{start}{text}</{tag}>" for start, text in zip(opening, texts, strict=False))
        return f"<tr>{''.join(tagged)}</tr>"

    body = "\n".join(line(row, "td") for row in table.rows)
    note = f"<p>{escape(table.note)}</p>" if table.note else ""
    return (
        f'<h2>{escape(table.title)}</h2>\n<div class="scroll"><table>\n'
        f"<thead>{line(table.header, 'th')}</thead>\n<tbody>\n{body}\n</tbody></table></div>{note}"
    )


def _figure(plot: Plot) -> str:
    caption = f"<figcaption>{escape(plot.caption)}</figcaption>"
    return f"<figure><h2>{escape(plot.title)}</h2>{plot.svg}{caption}</figure>"
