// Uses the service through the types that openapi-typescript generates. Arguments: its address, and a DICOM file.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import createClient from "openapi-fetch";
import type { components, paths } from "./schema.js";

type Schemas = components["schemas"];

const [baseUrl, fileName] = process.argv.slice(2);
assert(baseUrl && fileName);
const client = createClient<paths>({ baseUrl });
const file = new Blob([await readFile(fileName)]);

/** The lines of an answer that is neither a job nor in another format. */
function lines(data: Schemas["Answer"] | Schemas["Job"] | string | undefined): number[][][] {
  assert(typeof data === "object" && "features" in data);
  return data.features.flatMap(({ geometry }) => (geometry.type === "LineString" ? [geometry.coordinates] : []));
}

const { data: image } = await client.POST("/v1/images", { body: file, bodySerializer: (body) => body });
assert(image);
assert.equal(image.width, 64);
const path = { id: image.id };

const click: Schemas["TracksRequest"] = { seeds: [[8, 24]], tips: [{ x: 56, y: 24 }], cost: { kind: "ridge" } };
const [track] = lines((await client.POST("/v1/images/{id}/tracks", { params: { path }, body: click })).data);
assert(track && track.length > 1 && track.every(([, y = 0]) => Math.abs(y - 24) < 2));

const auto = { params: { path }, body: { strategy: "auto" } } as const;
const whole = lines((await client.POST("/v1/images/{id}/trees", auto)).data);
assert(whole.length > 0);

// A format that is added to the document must be added here too, or this does not compile.
const marks: Record<Schemas["Format"], string> = {
  geojson: "FeatureCollection",
  csv: "length_px",
  swc: " -1",
  png: "PNG",
  "dicom-sr": "DICM",
  summary: image.id,
  mask: "PNG",
  pdf: "%PDF",
};
for (const format of Object.keys(marks) as Schemas["Format"][]) {
  const params = { path, query: { format } };
  const { data } = await client.POST("/v1/images/{id}/trees", { params, body: auto.body, parseAs: "blob" });
  assert((await data?.text())?.includes(marks[format]), format);
}

const header = { Prefer: "respond-async" };
const { data: job } = await client.POST("/v1/images/{id}/trees", { params: { path, header }, body: auto.body });
assert(typeof job === "object" && "progress" in job);
const ofJob = { params: { path: { id: job.id } } };
await client.GET("/v1/jobs/{id}/events", { ...ofJob, parseAs: "text" });
assert.equal((await client.GET("/v1/jobs/{id}", ofJob)).data?.status, "successful");
assert.deepEqual(lines((await client.GET("/v1/jobs/{id}/result", ofJob)).data), whole);

const form = new FormData();
form.set("image", file);
assert.deepEqual(
  lines((await client.POST("/v1/auto", { params: { query: { keep: false } }, body: form })).data),
  whole,
);

const started = await client.POST("/v1/images/{id}/tracing", { params: { path } });
assert.deepEqual(lines(started.data), whole);
const edits: Schemas["Edit"][] = [
  { op: "remove", tree: 0 },
  { op: "add", seed: [20, 24], tip: [40, 24] },
];
const edit = { params: { path, header: { "If-Match": started.response.headers.get("ETag") ?? "" } }, body: { edits } };
const added = lines((await client.PATCH("/v1/images/{id}/tracing", edit)).data).at(-1);
assert(Math.abs((added?.[0]?.[0] ?? 0) - 20) < 2);
assert.equal((await client.PATCH("/v1/images/{id}/tracing", edit)).error?.status, 412);
const table = await client.GET("/v1/summary", { params: { query: { image: [image.id] } }, parseAs: "text" });
assert(table.data?.includes(",true,"));

await client.DELETE("/v1/images/{id}", { params: { path } });
assert.equal((await client.GET("/v1/images/{id}", { params: { path } })).error?.status, 404);
