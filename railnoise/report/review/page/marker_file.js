// The marker file, as `assess` reads it.

const UNGUARDED = new RegExp(`(^|;)(?=${survey.file.guarded})`, "gi");

function csvCell(text) {
  const guarded = text.replace(UNGUARDED, "$1'");
  return /[",;\t|\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function downloadMarkers(marks, clockOf) {
  const lines = marks.map((mark) => {
    const times = [mark.start, mark.end].map((instant) => clockOf(mark).stamp(instant));
    return [...times, mark.label, csvCell(mark.position), csvCell(mark.note)].join(",");
  });
  // The byte-order mark is what makes Excel read the file as UTF-8.
  const text = ["\ufeffstart,end,label,position,note", ...lines, ""].join("\r\n");
  const link = element("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  link.download = survey.file.name;
  link.click();
}
