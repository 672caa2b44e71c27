export interface Finding {
  /** A failure keeps data from arriving. A warning may. */
  readonly level: 'ok' | 'warning' | 'failure';
  readonly message: string;
}

export interface Section {
  readonly title: string;
  readonly rows: readonly (readonly string[])[];
  readonly findings: readonly Finding[];
}

export const ok = (message: string): Finding => ({ level: 'ok', message });
export const warning = (message: string): Finding => ({ level: 'warning', message });
export const failure = (message: string): Finding => ({ level: 'failure', message });
