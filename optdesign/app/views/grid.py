"""A table as a grid that works like a spreadsheet. Its header is a row too, so a unit can be changed in place."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from optdesign.app.editor import Editor
from optdesign.app.problems import at_cells
from optdesign.app.sheet import Sheet, heading_text
from optdesign.app.views.parts import box, button, named, text
from optdesign.app.views.tab import Tab
from optdesign.inputs.templates.reference import allowed_text

_SPARE_ROWS, _FEWEST_ROWS, _MOST_ROWS_SHOWN, _ROW_PX = 3, 7, 14, 30
_OPTIONS = {
    "headerHeight": 0,
    "suppressHeaderFocus": True,
    "rowHeight": _ROW_PX,
    "animateRows": False,
    "enterNavigatesVertically": True,
    "enterNavigatesVerticallyAfterEdit": True,
    "stopEditingWhenCellsLoseFocus": True,
    "enableBrowserTooltips": True,
    "suppressScrollOnNewData": True,
    ":getRowId": "p => String(p.data.row)",
    ":tabToNextCell": "p => cellAfterTab(p)",
    "defaultColDef": {
        "editable": True,
        "sortable": False,
        "cellDataType": False,
        ":cellClassRules": "({wrong: p => p.colDef.field in p.data.problems})",
        ":tooltipValueGetter": "p => p.data.problems[p.colDef.field] ?? p.colDef.context",
    },
}
_NUMBERS = {
    "colId": "number",
    ":valueGetter": "p => p.data.row + 1",
    "editable": False,
    "width": 52,
    "cellClass": "row-number",
    "pinned": "left",
}

Row = dict[str, Any]


class Grid:
    """Only the rows that change are sent to the browser, which keeps the cursor where it is."""

    def __init__(self, tab: Tab, key: str) -> None:
        self._tab, self._key, self._rows, self._header = tab, key, list[Row](), Row()
        self._sheet = self._read()
        with box("bar"):
            text("Type in a cell, or paste from Excel. Cells pasted with their header replace the table.", "muted grow")
            with ui.dropdown_button("Add a column", auto_close=True).props("flat no-caps"):
                tab.live(lambda: self._sheet.keys, self._absent_columns, "menu")
            button("Delete row", self._delete_row)
        with ui.element() as self._holder:  # any change to the grid's own element would rebuild it
            self._grid = ui.aggrid(_OPTIONS | (first := self._contents()), auto_size_columns=False).classes("sheet")
        named(self._grid, self._sheet.form.name.capitalize())
        self._grid.on("cellValueChanged", self._on_typed, ["data", "colId", "oldValue", "newValue"])
        self._grid.on("pasted", self._on_pasted, js_handler="event => emit(event.detail)")
        # What was sent before the grid was ready has been lost.
        self._grid.on("gridReady", lambda: self._show(in_full=self._contents() != first), [])
        tab.watch(lambda: (tab.project.revision, tab.project.problems), lambda _: self._show())

    def _read(self) -> Sheet:
        return self._tab.editor.sheet(self._key)

    def _label(self) -> str:
        return "".join(self._tab.editor.labels(self._key)[-1:])

    def _contents(self) -> dict[str, Any]:
        sheet = self._sheet
        width, problems = max(map(len, sheet.rows[sheet.top :])), dict[int, dict[str, str]]()
        for (row, column), problem in at_cells(self._tab.project.problems, self._label(), sheet).items():
            problems.setdefault(row, {})[str(column)] = problem
        self._header, *self._rows = (
            {"row": row, "problems": problems.get(row, {})} | {str(at): sheet.cell(row, at) for at in range(width)}
            for row in range(sheet.top, max(len(sheet.rows) + _SPARE_ROWS, sheet.top + _FEWEST_ROWS))
        )
        columns = [_NUMBERS, *map(self._column, range(width))]
        return {"columnDefs": columns, "pinnedTopRowData": [self._header], "rowData": self._rows}

    def _column(self, at: int) -> dict[str, Any]:
        sheet = self._sheet
        letters = max(len(sheet.cell(row, at)) for row in range(sheet.top, sheet.top + 100))
        key = sheet.keys[at] if at < len(sheet.keys) else None
        spec = sheet.form.spec(key) if key else None
        meaning = f"{spec.help}. Value: {allowed_text(spec, self._tab.editor.units)}." if spec else "Not used."
        return {"field": str(at), "minWidth": 8 * min(max(letters, 8), 30) + 24, "flex": 1, "context": meaning}

    def _show(self, in_full: bool = False) -> None:
        header, rows = self._header, self._rows
        self._sheet = self._read()
        contents, call = self._contents(), self._grid.run_grid_method
        self._holder.style(f"height: {_ROW_PX * (min(len(self._rows), _MOST_ROWS_SHOWN) + 1) + 18}px")
        if in_full or header != self._header:
            call("updateGridOptions", contents)
        elif rows != self._rows:
            update = [new for old, new in zip(rows, self._rows, strict=False) if old != new]
            call(
                "applyTransaction",
                {"update": update, "add": self._rows[len(rows) :], "remove": rows[len(self._rows) :]},
            )

    def _absent_columns(self, present: list[str | None]) -> None:
        for key, spec in self._sheet.form.specs.items():
            if key not in present:
                add = partial(Sheet.with_column, heading=heading_text(spec, self._tab.editor.units))
                with ui.item(on_click=partial(self._change, add)), ui.item_section():
                    ui.item_label(key)
                    ui.item_label(spec.help).props("caption")

    def _change(self, change: Callable[[Sheet], Sheet]) -> None:
        self._tab.edit(lambda editor: editor.set_sheet(self._key, change(self._read())))

    def _on_typed(self, event: Any) -> None:
        cell = event.args
        place = self._key, cell["data"]["row"], int(cell["colId"])

        def enter(editor: Editor) -> None:
            editor.set_cell(*place, cell.get("oldValue") or "", cell.get("newValue") or "")

        if not self._tab.edit(enter):
            self._show(in_full=True)

    def _on_pasted(self, event: Any) -> None:
        if event.args["text"] is None:
            self._tab.complain("That is too much to paste. Save it as a file, and drop that in.")
        else:
            self._change(lambda sheet: sheet.pasted(**event.args))

    async def _delete_row(self) -> None:
        index = await ui.run_javascript(f"focusedRow({self._grid.id})", timeout=30)
        if index is None:
            self._tab.complain("Select a cell of the row first.")
        else:
            self._change(lambda sheet: sheet.without_row(sheet.top + 1 + index))
