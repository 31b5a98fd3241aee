// Files that are chosen or dropped, copied one by one to the survey's folder.

const isLitter = (name) =>
  /(^|\/)(\.|~\$|__MACOSX|thumbs\.db$|desktop\.ini$|System Volume I|\$RECYCLE)/i.test(name);

/** Every file under something dropped, as [name, file]. */
async function filesUnder(entry) {
  if (isLitter(entry.name)) return [];
  if (entry.isFile)
    return [[entry.fullPath.slice(1), await new Promise((...ends) => entry.file(...ends))]];
  const [reader, found] = [entry.createReader(), []];
  // A reader gives a hundred entries at a time.
  for (let some; (some = await new Promise((...ends) => reader.readEntries(...ends))).length;)
    for (const each of some) found.push(...(await filesUnder(each)));
  return found;
}

/** A folder that holds a whole survey is unpacked. One meter's folder keeps its name. */
function withoutWrapper(files) {
  const parts = files.map(([name]) => name.split("/"));
  const isOne = parts.every((each) => each.length > 1 && each[0] === parts[0][0]);
  const isWhole = parts.some((each) => each.length > 2 || each[1] === "survey.toml");
  const isNew = document.getElementById("drop").dataset.isNew === "true";
  if (!(isOne && isWhole && isNew)) return files;
  return files.map(([, file], at) => [parts[at].slice(1).join("/"), file]);
}

async function upload(chosen) {
  const files = withoutWrapper(chosen.filter(([name]) => !isLitter(name)));
  const largest = Number(document.getElementById("drop").dataset.largest);
  const total = files.reduce((sum, [, file]) => sum + file.size, 0);
  const [names, faults] = [[], []];
  let sent = 0;
  notice("");
  for (const [name, body] of files) {
    showProgress(own("copying", name), sent / (total || 1));
    try {
      if (body.size > largest) throw new Error(own("tooLarge", name));
      await request(`upload?${new URLSearchParams({ name })}`, { method: "PUT", body });
      names.push(name);
    } catch (error) {
      faults.push(error.message);
    }
    sent += body.size;
  }
  await watched(post("arrived", { names })).catch((error) => faults.push(error.message));
  await renew();
  notice([...new Set(faults)].join("\n"));
}

content.addEventListener("click", ({ target }) =>
  document.getElementById(target.dataset.choose)?.click(),
);
content.addEventListener("change", ({ target }) => {
  if (target.type !== "file") return;
  const files = [...target.files].map((file) => [file.webkitRelativePath || file.name, file]);
  inTurn(() => upload(files));
});
// Anywhere on the page will do; left to itself, the browser would open the file instead.
for (const name of ["dragover", "dragleave", "drop"]) {
  addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    const zone = document.getElementById("drop");
    zone?.classList.toggle("over", name === "dragover");
    if (!zone || name !== "drop") return;
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const found = items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
    const listed = ([entry, file]) => (entry ? filesUnder(entry) : [[file.name, file]]);
    inTurn(async () => upload((await Promise.all(found.map(listed))).flat()));
  });
}
