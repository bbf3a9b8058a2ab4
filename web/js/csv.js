// Reading the service's CSV, and writing CSV for a spreadsheet.

/** Makes Excel read the file as UTF-8. */
const BYTE_ORDER_MARK = "\uFEFF";

/**
 * @param {string} text with CRLF after every row
 * @returns {string[][]}
 */
export function parseCsv(text) {
  /** @type {string[][]} */
  const rows = [[]];
  for (const [, quoted, plain, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^,\r]*))(,|\r\n)/gy)) {
    rows[rows.length - 1].push(quoted?.replaceAll('""', '"') ?? plain);
    if (end !== ",") rows.push([]);
  }
  return rows.slice(0, -1);
}

/** @param {string[][]} rows */
export function writeCsv(rows) {
  /** @type {(cell: string) => string} */
  const quoted = (cell) => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return BYTE_ORDER_MARK + rows.map((row) => `${row.map(quoted).join(",")}\r\n`).join("");
}

/**
 * A user's text as a cell. An apostrophe keeps a spreadsheet from taking it for a formula.
 * @param {string} text
 */
export function asText(text) {
  return /^ *[=+\-@\t\r\n']/.test(text) ? `'${text}` : text;
}
