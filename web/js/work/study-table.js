// The table of a study: the service's row for each traced eye, and a row that says why for every other file.

import { asText, parseCsv, writeCsv } from "../csv.js";
import { save } from "../dom.js";
import { notify, report, withdraw } from "../notices.js";
import * as api from "../service/api.js";
import { state } from "../state.js";
import { failureOf } from "./files.js";
import { nameById, nameOf, openImage } from "./images.js";
import { journal, sync } from "./syncing.js";

export async function downloadTable() {
  notify("download", "busy", "Preparing the table…");
  await Promise.all([...journal.waiting()].map(sync));
  const [blocking] = journal.unsaved();
  if (blocking) {
    const why = blocking.refusal ? "was refused. Apply it or drop it" : "is not saved yet";
    const text = `The table must wait: an edit to ${nameById(blocking.image)} ${why}.`;
    return notify("download", "warning", text, { "Go there": () => openImage(blocking.image) });
  }
  try {
    const { search } = state;
    const [summary, images] = [
      await api.getFile(`summary?${new URLSearchParams(search)}`),
      await api.listAllImages(search),
    ];
    // A file that is no image belongs to no patient.
    const strays = Object.keys(search).length > 0 ? [] : state.strays;
    save(new Blob([writeCsv(tableOf(parseCsv(await summary.text()), images.reverse(), strays))]), "summary.csv");
    withdraw("download");
  } catch (error) {
    report("download", "The table was not made", error, downloadTable);
  }
}

/**
 * @param {string[][]} summary
 * @param {StoredImage[]} images from the oldest on
 * @param {Stray[]} strays
 */
function tableOf([header, ...rows], images, strays) {
  /** @type {Map<string, Record<string, string>[]>} */
  const traced = new Map();
  for (const row of rows.map((cells) => Object.fromEntries(header.map((column, index) => [column, cells[index]])))) {
    traced.set(row.image, [...(traced.get(row.image) ?? []), row]);
  }
  /** @type {Record<string, string | undefined>[]} */
  const records = images.flatMap((image) => {
    const untraced = { image: image.id, error: asText(failureOf(image.id) ?? "not traced yet") };
    return (traced.get(image.id) ?? [untraced]).map((row) => ({ ...row, name: asText(nameOf(image)) }));
  });
  records.push(...strays.map(({ name, image, reason }) => ({ image, name: asText(name), error: asText(reason) })));
  const columns = ["name", ...header.filter((column) => column !== "name")];
  return [columns, ...records.map((record) => columns.map((column) => record[column] ?? ""))];
}
