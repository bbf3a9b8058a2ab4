// A request that failed, and how to say so to someone who has never seen the API.

/** What a detail says to a programmer, and what the page says in its place. @type {[RegExp, string][]} */
const REWORDINGS = [
  [/^edits\[\d+\]: /, ""],
  [/^there is no image with id .*/, "it is no longer on the service"],
  [/^the image has no tracing.*/, "nothing has been traced on it"],
  [/^.* is full, with room for .*/, "it has too much to do"],
  [/; [^;]*(\/v1\/|If-Match|Retry-After|Authorization| --[a-z])[^;]*/g, ""],
  [/the limit of (\d+)\d{6} bytes/, "the limit of $1 MB"],
  [/^x and y must be millimetres.*|^pixel_spacing_mm .*/, "that is no size for a pixel, in millimetres"],
  [/send remeasure, and verify what it gives/, "make an edit or trace it anew first"],
  [/^study_date is .*/, "give a date as 2024-02-29, or two with a slash between them"],
  [/^from and to /, "the two points "],
  [/the seed (and|to) the tip/, "one end $1 the other"],
  [/^parent \d+ is .*circle$/, "a vessel cannot branch from itself, or from one of its own branches"],
  [/^the tracing has no (segment|tree|track).*/, "that vessel is no longer there"],
  [/set the option subject to lines/, "choose “Other lines” under “Model and cost”"],
  [/the option subject settles it/, "you can say which under “Model and cost”"],
];

/** @param {string} detail of a problem document or a warning */
export function inPlainWords(detail) {
  return REWORDINGS.reduce((text, [pattern, words]) => text.replace(pattern, words), detail);
}

export class ServiceError extends Error {
  /**
   * @param {number} status 0 if no answer came
   * @param {string} detail
   * @param {number} retryAfter in seconds
   */
  constructor(status, detail, retryAfter = 0) {
    super(inPlainWords(detail));
    this.status = status;
    this.retryAfter = retryAfter;
  }

  /** @param {Response} response */
  static async of(response) {
    // A proxy's error is not a problem document.
    const problem = await response.json().catch(() => null);
    const detail = problem?.detail ?? `the service, or a server in front of it, failed with error ${response.status}`;
    return new ServiceError(response.status, detail, Number(response.headers.get("Retry-After")) || 0);
  }

  /** Whether the same request may succeed later. */
  get isPassing() {
    return [0, 429, 502, 503, 504].includes(this.status);
  }
}

/**
 * @param {unknown} error
 * @param {number[]} statuses
 */
export function hasStatus(error, ...statuses) {
  return error instanceof ServiceError && statuses.includes(error.status);
}
