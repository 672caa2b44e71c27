import { Log, type Logger } from '../support/log';
import type { Environment } from './agent-environment';
import type { Attributes } from './attributes';
import { defaultStore } from './default-store';
import { Entity, identityOf } from './entity';
import { requireText } from './errors';
import type { Baselines } from './metric-set';
import type { SamplePayload } from './payload';
import type { Store } from './store';
import { HEARTBEAT, writeTo } from './transport/stream';

export interface IntegrationOptions {
  /** Such as `com.example.shop`. */
  readonly name: string;
  readonly version: string;
  /** Standard output by default. */
  readonly output?: NodeJS.WritableStream | undefined;
  /** A file by default. With `null` there are no rates or deltas. */
  readonly store?: Store | null | undefined;
  /** Epoch milliseconds. */
  readonly now?: (() => number) | undefined;
  /** By default, warnings go to standard error. */
  readonly logger?: Logger | undefined;
  /** Indents the payload for people to read. The agent cannot. */
  readonly pretty?: boolean | undefined;
  /** Sets `add_hostname` on each entity. By default, `NRI_ADD_HOSTNAME` decides. */
  readonly addHostname?: boolean | undefined;
  /** Goes on remote entities as `cluster_name`. By default, `NRI_CLUSTER`. */
  readonly clusterName?: string | undefined;
  /** Goes on remote entities as `service_name`. By default, `NRI_SERVICE`. */
  readonly serviceName?: string | undefined;
  /** Puts each `NRI_<NAME>_<key>` variable on remote entities. By default, `METADATA` decides. */
  readonly metadata?: boolean | undefined;
}

/** Builds payloads for the Infrastructure agent, as the Go integrations SDK v3 does. */
export class Integration {
  readonly name: string;
  readonly version: string;
  private readonly entities = new Map<string | undefined, Entity>();
  private readonly baselines: Baselines;
  private readonly remoteAttributes: Attributes;
  private readonly addsHostname: boolean;

  constructor(private readonly options: IntegrationOptions) {
    const { env, argv } = process;
    this.name = requireText(options.name, "an integration's name");
    this.version = requireText(options.version, "an integration's version");
    this.remoteAttributes = remoteAttributesOf(options, env);
    this.addsHostname = options.addHostname ?? isTrue(env.NRI_ADD_HOSTNAME);

    const log = new Log(options.logger);
    if (/[/\\:*?"<>|]/.test(this.name))
      log.warnOnce(
        `the agent takes no inventory from "${this.name}": it is not a valid file name.`,
      );
    const { now = () => Date.now(), store = defaultStore(this.name, argv.slice(2), env, now()) } =
      options;
    store?.load?.(now(), (message) => log.warn(message));
    this.baselines = { store: store ?? undefined, now };
  }

  /** The host that the agent runs on. */
  localEntity(): Entity {
    return this.adopt(new Entity(undefined, this.baselines));
  }

  /** A remote entity. Until the next publish, asking again gives the same one. */
  entity(name: string, type: string, idAttributes?: Attributes): Entity {
    const entity = new Entity(identityOf(name, type, idAttributes), this.baselines);
    return this.adopt(entity.addAttributes(this.remoteAttributes));
  }

  /** Saves the store, writes the payload and forgets the entities: ask for them again after it. */
  async publish(): Promise<void> {
    const saving = this.baselines.store?.save?.(this.baselines.now());
    if (saving) await saving;
    const text = JSON.stringify(this, undefined, this.options.pretty ? '\t' : undefined);
    this.clear();
    await writeTo(this.options.output ?? process.stdout, `${text}\n`);
  }

  /** Tells the agent that the process is alive, which restarts its `timeout`. */
  heartbeat(): Promise<void> {
    return writeTo(this.options.output ?? process.stdout, HEARTBEAT);
  }

  /** Forgets the entities without publishing them. Baselines stay. */
  clear(): void {
    this.entities.clear();
  }

  toJSON(): SamplePayload {
    return {
      name: this.name,
      protocol_version: '3',
      integration_version: this.version,
      data: [...this.entities.values()].map((entity) => ({
        ...entity.toJSON(),
        ...(this.addsHostname && { add_hostname: true }),
      })),
    };
  }

  private adopt(candidate: Entity): Entity {
    const entity = this.entities.get(candidate.key) ?? candidate;
    this.entities.set(entity.key, entity);
    return entity;
  }
}

function remoteAttributesOf(options: IntegrationOptions, env: Environment): Attributes {
  const prefix = `NRI_${options.name.toUpperCase()}_`;
  const metadata = Object.entries((options.metadata ?? isTrue(env.METADATA)) ? env : {})
    .filter(([variable]) => variable.startsWith(prefix))
    .map(([variable, value]) => [variable.slice(prefix.length), value]);
  return [
    ...metadata,
    ['cluster_name', options.clusterName ?? env.NRI_CLUSTER],
    ['service_name', options.serviceName ?? env.NRI_SERVICE],
  ].flatMap(([key, value]) => (key && value ? [{ key, value }] : []));
}

function isTrue(text = ''): boolean {
  return /^(1|t|true)$/i.test(text);
}
