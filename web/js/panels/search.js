// Finding images by patient, order or date, and fetching a study that is not here. `?study=UID` does both.

import { find } from "../dom.js";
import { notify, report, withdraw } from "../notices.js";
import { importStudy } from "../service/api.js";
import { state, update, watch } from "../state.js";
import { openImage, refreshImages } from "../work/images.js";
import { mayEdit } from "../work/syncing.js";

const form = find("#search", HTMLFormElement);
const [by, text] = [find("#search-by", HTMLSelectElement), find("#search-for", HTMLInputElement)];
const fetcher = find("#fetch-study", HTMLButtonElement);

export async function startSearch() {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    search();
  });
  text.addEventListener("input", () => text.value || search());
  by.addEventListener("change", () => (text.placeholder = by.value === "study_date" ? "2024-02-29" : "Search"));
  fetcher.addEventListener("click", fetchStudy);
  watch(["search", "images"], () => {
    fetcher.hidden = !state.search.study_uid && !state.search.accession_number;
    const isSearch = Object.keys(state.search).length > 0;
    find("#no-images", HTMLElement).textContent = isSearch
      ? "No image matches."
      : "Uploads are kept here, with those that a PACS sends.";
  });

  const study = new URLSearchParams(location.search).get("study");
  if (!study) return;
  [by.value, text.value] = ["study_uid", study];
  await search();
  if (state.images.length === 0) await fetchStudy();
  else if (!location.hash) openFirst();
}

function search() {
  const wanted = text.value.trim();
  update({ search: wanted ? { [by.value]: wanted } : {}, images: [], older: null });
  return refreshImages();
}

async function fetchStudy() {
  if (!mayEdit()) return;
  notify("import", "busy", "Fetching the study from the PACS…");
  try {
    const { failures } = await importStudy(state.search);
    withdraw("import");
    if (failures.length > 0)
      notify("import", "warning", `${failures.length} of its images could not be read: ${failures[0]}`);
    await refreshImages();
    openFirst();
  } catch (error) {
    report("import", "The study was not fetched", error, fetchStudy);
  }
}

function openFirst() {
  const first = state.images.at(-1);
  if (first) openImage(first.id);
}
