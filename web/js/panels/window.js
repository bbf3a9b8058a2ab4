// The buttons for window and level, and their values in the file's units.

import { find } from "../dom.js";
import { state, watch } from "../state.js";
import { resetWindow, wholeWindow } from "../viewer/window.js";
import { takeTool } from "../work/corrections.js";

export function startWindowPanel() {
  const [tool, reset] = ["#tool-window", "#reset-window"].map((id) => find(id, HTMLButtonElement));
  tool.addEventListener("click", () => takeTool("window"));
  reset.addEventListener("click", resetWindow);
  watch(["levels", "window", "tool"], () => {
    const { levels, window } = state;
    const { center = 0, width = 0 } = window ?? (levels && wholeWindow(levels)) ?? {};
    const [level, span] = [center, width].map((value) =>
      width < 50 ? Number(value.toPrecision(4)) : Math.round(value),
    );
    find("#window", HTMLElement).textContent = levels ? `Level ${level}, width ${span}` : "";
    tool.disabled = !levels;
    tool.ariaPressed = String(state.tool === "window");
    reset.disabled = window === (levels?.window ?? null);
  });
}
