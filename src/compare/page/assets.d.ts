// tools/page-assets.mjs makes this module at build time, from client/ and styles/.
export const script: string;
export const style: string;
