// The one entry: other folders import from here alone, and send only what has come through it.

// Attributes of every signal, and the bodies of logs
export { AttributePolicy } from './attribute-policy';
export { DimensionPolicy } from './dimension-policy';
export { isCredentialHeader } from './headers';
export type { Cleaner } from './cleaner';

// Names, addresses and statements
export { obfuscateSql, type SqlDialect } from './sql/obfuscate';
export { obfuscatePath, obfuscateUrl } from './path-obfuscation';
export { fitName, safeAddress, safeName, safePart, safeStack, safeText } from './text';
export { cleanUrl, cleanUrlsInText, originOf, pathOf, pathOfClean } from './url';

// For tools that explain what was done
export { maskIdentifiers } from './identifiers';
export { kindOfKey } from './key-kinds';
export { pathTokenIn } from './path-tokens';
