import { crc32 } from "node:zlib";

const NAMESPACES =
  'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" ' +
  'xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"';

export const run = (text) => `<w:r><w:t xml:space="preserve">${text}</w:t></w:r>`;
export const paragraph = (content, properties = "") => `<w:p><w:pPr>${properties}</w:pPr>${content}</w:p>`;

/** A .docx with this body. Other parts, such as `numbering` and `footnotes`, are given by their content. */
export function wordFile(body, parts = {}, links = {}) {
  const part = ([name, xml]) => [`word/${name}.xml`, `<w:${name} ${NAMESPACES}>${xml}</w:${name}>`];
  const targets = Object.entries(links).map(([id, url]) => `<Relationship Id="${id}" Target="${url}" Type="link"/>`);
  const schema = "http://schemas.openxmlformats.org/package/2006/relationships";
  return zip([
    ...Object.entries({ document: `<w:body>${body}</w:body>`, ...parts }).map(part),
    ["word/_rels/document.xml.rels", `<Relationships xmlns="${schema}">${targets.join("")}</Relationships>`],
  ]);
}

/** An archive with no compression. */
export function zip(files) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const halves = (...values) => Buffer.from(Uint16Array.from(values).buffer);
  let body = Buffer.alloc(0);
  const directory = Buffer.concat(
    files.map(([path, text]) => {
      const [name, data, offset] = [Buffer.from(path), Buffer.from(text), body.length];
      const about = [halves(20, 0, 0, 0, 33), words(crc32(data), data.length, data.length), halves(name.length, 0)];
      body = Buffer.concat([body, words(0x04034b50), ...about, name, data]);
      return Buffer.concat([words(0x02014b50), halves(20), ...about, halves(0, 0, 0), words(0, offset), name]);
    }),
  );
  const end = [words(0x06054b50), halves(0, 0, files.length, files.length), words(directory.length, body.length)];
  return Buffer.concat([body, directory, ...end, halves(0)]);
}
