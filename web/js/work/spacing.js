// The size of a pixel, as people type it.

const NUMBER = /^(\d+[.,]?\d*|[.,]\d+)(e-?\d+)?$/i;

/**
 * One size, or the width and then the height. A comma between digits is a decimal comma, unless there are points too.
 * @param {string} text such as `0,009`, `0.2 × 0.3` or `0.2,0.3`
 * @returns {{x: number, y: number} | null}
 */
export function parseSpacing(text) {
  const bare = text.replace(/mm/gi, "").trim();
  const parts = bare.split(/\..*,.*\./.test(bare) ? /\s*[,]\s*/ : /\s*[x×;/]\s*|,?\s+/i);
  const [x, y = x] = parts.map((part) => (NUMBER.test(part) ? Number(part.replace(",", ".")) : NaN));
  return parts.length <= 2 && x > 0 && y > 0 ? { x, y } : null;
}

/** @param {{x: number, y: number} | undefined} spacing */
export function writeSpacing(spacing) {
  return [...new Set(spacing ? [spacing.x, spacing.y].map((side) => Number(side.toPrecision(6))) : [])].join(" × ");
}

/**
 * Reads a field, and says beside it what is wrong.
 * @param {HTMLInputElement} field
 */
export function spacingIn(field) {
  const spacing = parseSpacing(field.value);
  const isWrong = !spacing && field.value.trim() !== "";
  field.setCustomValidity(isWrong ? "Give millimetres, such as 0.009 or 0,009. For oblong pixels, 0.2 × 0.3." : "");
  field.reportValidity();
  return spacing;
}
