"""What the commands and the app call the files of a run."""

RESULT, PAGE, WORKBOOK = "result.json", "report.html", "report.xlsx"
DESIGN = "design.toml"
SPECIFICATION, BID_FORM = "specification.docx", "bid-form.xlsx"
