// Starts each part of the page. The parts meet in state.js, and only service/ calls the API.

import { startComparison } from "./panels/comparison.js";
import { startCorrections } from "./panels/corrections.js";
import { startDownloads } from "./panels/downloads.js";
import { startFrames } from "./panels/frames.js";
import { startIntake } from "./panels/intake.js";
import { startLayers } from "./panels/layers.js";
import { startLibrary } from "./panels/library.js";
import { startNumbers } from "./panels/numbers.js";
import { startPlot } from "./panels/plot.js";
import { startSettings } from "./panels/settings.js";
import { startShortcuts } from "./panels/shortcuts.js";
import { startTable } from "./panels/table.js";
import { startToolbar } from "./panels/toolbar.js";
import { startCamera } from "./viewer/camera.js";
import { startGestures } from "./viewer/gestures.js";
import { startLines } from "./viewer/lines.js";
import { startMarkers } from "./viewer/markers.js";
import { startPicture } from "./viewer/picture.js";
import { startEye } from "./work/eye.js";
import { startImages } from "./work/images.js";
import { startLiveWire } from "./work/live-wire.js";
import { startOutboxes } from "./work/outbox.js";
import { startQuantities } from "./work/quantities.js";
import { startSaving } from "./work/saving.js";
import { startTracer } from "./work/tracer.js";
import { startVessels } from "./work/vessels.js";

startQuantities();
startVessels();
startTracer();
startLiveWire();
startEye();
startSaving();
startOutboxes();

startCamera();
startPicture();
startLines();
startMarkers();
startGestures();

startToolbar();
startFrames();
startIntake();
startLayers();
startLibrary();
startNumbers();
startCorrections();
startTable();
startPlot();
startSettings();
startComparison();
startDownloads();
startShortcuts();

startImages();
