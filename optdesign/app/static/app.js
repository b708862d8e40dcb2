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

window.focusedRow = (grid) => {
  const cell = getElement(grid).api.getFocusedCell();
  return cell && !cell.rowPinned ? cell.rowIndex : null;
};
