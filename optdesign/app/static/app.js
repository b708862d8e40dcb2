// What only the browser can do: take files that are dropped or chosen, and cells that are pasted.

const MOST_MESSAGE_BYTES = 990_000; // the socket drops a longer one

async function upload(zone, files) {
  // A study's own file goes first, and its tables then join it.
  files = [...files].sort((a, b) => isStudy(b) - isStudy(a));
  const { target, units = "si" } = zone.dataset;
  const problems = [], notes = [];
  zone.ariaBusy = "true";
  for (const [index, file] of files.entries()) {
    const query = new URLSearchParams({ name: file.name, target: target === "start" && index ? "" : target, units });
    const reply = await fetch(`/upload?${query}`, { method: "PUT", body: file }).catch(() => null);
    const words = reply ? await reply.text() : `"${file.name}" could not be sent. It may be too large.`;
    if (words) (reply?.ok ? notes : problems).push(words);
    if (target === "start" && problems.length) break;
  }
  zone.ariaBusy = "false";
  zone.dispatchEvent(new CustomEvent("uploaded", { detail: { problems, notes } }));
}

function isStudy(file) {
  return 2 * /^study\./i.test(file.name) + /\.toml$/i.test(file.name);
}

for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault(); // or the browser would leave the app to show the file
    const zone = document.querySelector(".drop");
    zone?.classList.toggle("over", type === "dragover");
    if (zone && type === "drop") upload(zone, event.dataTransfer.files);
  });
}

addEventListener("change", async ({ target }) => {
  if (!target.matches(".drop input")) return;
  await upload(target.closest(".drop"), target.files);
  target.value = "";
});

addEventListener("paste", (event) => {
  const grid = document.activeElement.closest(".sheet");
  const text = event.clipboardData.getData("text/plain");
  if (!grid || (document.activeElement.matches("input") && !/[\t\n]/.test(text.trim()))) return;
  event.preventDefault();
  const api = getElement(grid).api;
  const cell = api.getFocusedCell();
  api.stopEditing(true);
  const row = cell.rowPinned ? api.getPinnedTopRow(0) : api.getDisplayedRowAtIndex(cell.rowIndex);
  const fits = new Blob([JSON.stringify(JSON.stringify(text))]).size < MOST_MESSAGE_BYTES;
  const detail = { row: row.data.row, column: Number(cell.column.colId) || 0, text: fits ? text : null };
  grid.dispatchEvent(new CustomEvent("pasted", { detail }));
});

// A cell sends its text when it is left, and a reload must count as that.
addEventListener("beforeunload", () => document.activeElement.blur());

addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input:not([type=file]), textarea");
  const key = (event.ctrlKey || event.metaKey) && !event.shiftKey && /^[a-z]$/i.test(event.key) && event.key.toUpperCase();
  const button = key && document.querySelector(`[aria-keyshortcuts="Control+${key}"]`);
  if (!button || (isTyping && key === "Z")) return;
  event.preventDefault();
  if (isTyping) event.target.blur();
  setTimeout(() => button.click(), 100); // by when the text has been sent
});

// As in a spreadsheet, Enter after a run of Tabs goes back to the column in which the run began.
let home = null;
addEventListener("mousedown", () => (home = null));

// Tab leaves the grid unless a cell is being typed in, so that the keyboard is never trapped in a long table.
window.cellAfterTab = ({ editing, previousCellPosition, nextCellPosition }) => {
  home = editing ? (home ?? previousCellPosition.column) : null;
  return (editing && nextCellPosition) || false;
};

function returnHome({ key, target }) {
  const grid = target.closest(".sheet"), column = home;
  if (key === "Enter" || key === "Escape") home = null;
  if (key !== "Enter" || !grid || !column) return;
  setTimeout(() => { // by when the grid has moved down
    const api = getElement(grid).api;
    api.setFocusedCell(api.getFocusedCell().rowIndex, column);
  });
}
addEventListener("keydown", returnHome, { capture: true });

// What is typed into a list replaces its present choice.
addEventListener("click", ({ target }) => target.matches(".q-select input") && target.select());

window.focusedRow = (grid) => {
  const cell = getElement(grid).api.getFocusedCell();
  return cell && !cell.rowPinned ? cell.rowIndex : null;
};
