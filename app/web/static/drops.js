// Files that are dropped on a form. One that is dropped on a field for a file is that field's.
export function onDrop(form, take) {
  form.addEventListener("dragleave", () => form.classList.remove("over"));
  form.addEventListener("dragover", (event) => {
    event.preventDefault();
    form.classList.add("over");
  });
  form.addEventListener("drop", (event) => {
    event.preventDefault();
    form.classList.remove("over");
    const { files } = event.dataTransfer;
    const own = event.target.closest(".field")?.querySelector("[type=file]");
    if (own) own.files = files;
    else if (files.length) take([...files]);
  });
}

// Several files as one, which the service reads as it would any archive.
export function asArchive(files, name) {
  const parts = files.flatMap((file) => {
    const header = new Uint8Array(512);
    const write = (text, at) => header.set(new TextEncoder().encode(text).slice(-100), at);
    write(file.name, 0);
    write(file.size.toString(8).padStart(11, "0"), 124);
    write("        0", 148); // the checksum counts itself as blanks; 0 is an ordinary file
    write("ustar\u000000", 257);
    const checksum = header.reduce((sum, byte) => sum + byte);
    write(`${checksum.toString(8).padStart(6, "0")}\0`, 148);
    return [header, file, new Uint8Array((512 - (file.size % 512)) % 512)];
  });
  return new File([...parts, new Uint8Array(1024)], `${name}.tar`);
}

export const withoutDates = (name) =>
  name
    .replace(/(\.[a-z]\w*)+$/i, "")
    .replace(/[-_.T]?\d{4}[-_\dT]{4,}|\d\d?_\d\d?_\d{4}/g, "")
    .replace(/^[-_]+|[-_]+$/g, "") || "series";
