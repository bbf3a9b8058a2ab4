// Starts each part of the page. The parts meet in state.js, and only service/ and journal/ call the API.

import { startAccount } from "./panels/account.js";
import { startComparison } from "./panels/comparison.js";
import { startCorrections } from "./panels/corrections.js";
import { startDownloads } from "./panels/downloads.js";
import { startFrames } from "./panels/frames.js";
import { startIntake } from "./panels/intake.js";
import { startLayers } from "./panels/layers.js";
import { startLibrary } from "./panels/library.js";
import { startNumbers } from "./panels/numbers.js";
import { startPlot } from "./panels/plot.js";
import { startRefusals } from "./panels/refusals.js";
import { startSearch } from "./panels/search.js";
import { startSettings } from "./panels/settings.js";
import { startShortcuts } from "./panels/shortcuts.js";
import { startTable } from "./panels/table.js";
import { startToolbar } from "./panels/toolbar.js";
import { startWindowPanel } from "./panels/window.js";
import { identified } from "./service/identity.js";
import { startCamera } from "./viewer/camera.js";
import { startGestures } from "./viewer/gestures.js";
import { startLines } from "./viewer/lines.js";
import { startMarkers } from "./viewer/markers.js";
import { startPicture } from "./viewer/picture.js";
import { startWindow } from "./viewer/window.js";
import { startVisits } from "./visits/dialog.js";
import { startDrafts } from "./work/drafts.js";
import { startFiles } from "./work/files.js";
import { startImages } from "./work/images.js";
import { startInherited } from "./work/inherited.js";
import { startLiveWire } from "./work/live-wire.js";
import { startModels } from "./work/models.js";
import { startQuantities } from "./work/quantities.js";
import { startSyncing } from "./work/syncing.js";
import { startVessels } from "./work/vessels.js";

startQuantities();
startVessels();
startModels();
startLiveWire();
startDrafts();

startCamera();
startWindow();
startPicture();
startLines();
startMarkers();
startGestures();

startToolbar();
startFrames();
startIntake();
startLayers();
startWindowPanel();
startLibrary();
startRefusals();
startNumbers();
startCorrections();
startTable();
startPlot();
startSettings();
startComparison();
startDownloads();
startVisits();
startShortcuts();

identified.then((me) => {
  startAccount(me);
  startSyncing();
  startFiles();
  startInherited();
  startImages();
  startSearch();
});
