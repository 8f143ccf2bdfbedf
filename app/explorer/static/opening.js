// Files come by the Open button or by a drop anywhere: a bond, a book, or a book's column map.

import { byId } from "./dom.js";
import { isBondFile, readBondFile } from "./sheet/files.js";
import { announce, complain } from "./status.js";
import { Unreadable } from "./text/numbers.js";
import { showView } from "./views.js";

export function startOpening(workspace, book) {
  async function open(file) {
    try {
      if (await isBondFile(file)) {
        workspace.open(await readBondFile(file));
        showView("bond");
        announce(`Opened ${file.name}.`);
      } else {
        showView("book");
        await (/\.toml$/i.test(file.name) ? book.useMap(file) : book.open(file));
      }
    } catch (error) {
      // A folder, or a file that has gone, is a DOMException.
      if (!(error instanceof Unreadable || error instanceof DOMException)) throw error;
      complain(`${file.name} was not opened. ${error.message}`);
    }
  }

  async function openAll(files) {
    const isMap = (file) => /\.toml$/i.test(file.name);
    const others = files.filter((file) => !isMap(file));
    if (others.length > 1) return complain("Open one bond or one book at a time.");
    for (const file of [...files.filter(isMap), ...others]) await open(file);
  }

  const picker = byId("file");
  byId("open").onclick = byId("book-open").onclick = () => picker.click();
  picker.onchange = () => {
    openAll([...picker.files]);
    // Or choosing the same file again, once it is mended, would do nothing.
    picker.value = "";
  };

  const overlay = byId("drop");
  const holdsFiles = (event) => event.dataTransfer.types.includes("Files");
  document.ondragover = (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    overlay.hidden = false;
  };
  overlay.ondragleave = () => (overlay.hidden = true);
  document.ondrop = (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    overlay.hidden = true;
    openAll([...event.dataTransfer.files]);
  };
}
