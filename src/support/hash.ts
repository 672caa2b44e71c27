/** 32-bit FNV-1a over UTF-16 code units, which for ASCII text is the standard hash. */
export function fnv1a(text: string, from = 0): number {
  let hash = 0x811c9dc5;
  for (let index = Math.max(0, from); index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  }
  return hash >>> 0;
}
