import type { NamingRules } from '../apm/naming-rules';
import type { Steps } from '../support/steps';
import { basic } from './classify/classification';
import type { Classifier } from './classify/classifier';
import type { SpanTree } from './group/grouping';
import type { SpanNode } from './group/span-node';
import { splitAtEntries } from './group/split-at-entries';
import { entryKind, type SkipReason } from './transaction/entry';
import { Namer } from './transaction/namer';
import { gatherClues, gatherCluesInSteps } from './transaction/naming-clues';
import { countCallsOnce, countCallsOnceInSteps } from './transaction/nested-calls';
import { SpanTransaction, type TranslationContext } from './transaction/span-transaction';
import { survey, surveyInSteps } from './transaction/survey';

export interface TranslationSink {
  addTransaction(transaction: SpanTransaction): void;
  /** For a huge one. */
  addTransactionInSteps?(transaction: SpanTransaction): Steps<void>;
  addCallOutsideTransaction(call: SpanNode): void;
  /** For tools that explain the translation. */
  noteSkipped?(nodes: readonly SpanNode[], reason: SkipReason): void;
}

const ROOT = basic('root', 'root');

/** Turns each complete tree of spans into a transaction, or into calls outside of one. */
export class Translator {
  readonly namer: Namer;

  constructor(
    private readonly context: TranslationContext,
    rules: NamingRules,
    private readonly classifier: Classifier,
    private readonly sink: TranslationSink,
  ) {
    this.namer = new Namer(context.settings, rules, context.ledger);
  }

  translate(tree: SpanTree): void {
    const kind = entryKind(tree, this.context.settings);
    if (typeof kind === 'object') {
      this.skip(tree, kind.skip);
      return;
    }
    tree[0].classifyAs(ROOT);
    countCallsOnce(tree, this.classifier);
    const { context, sink } = this;
    const name = this.namer.name(tree, kind, gatherClues(tree));
    if (name)
      sink.addTransaction(new SpanTransaction(tree, kind, name, survey(tree, context), context));
    else sink.noteSkipped?.(tree, 'ignored');
  }

  /** The same for a huge tree. The others are spared the cost of being able to pause. */
  *translateInSteps(tree: SpanTree): Steps<void> {
    const { context, sink } = this;
    const kind = entryKind(tree, context.settings);
    if (typeof kind === 'object') {
      this.skip(tree, kind.skip);
      return;
    }
    tree[0].classifyAs(ROOT);
    yield* countCallsOnceInSteps(tree, this.classifier);
    const name = this.namer.name(tree, kind, yield* gatherCluesInSteps(tree));
    if (!name) {
      sink.noteSkipped?.(tree, 'ignored');
      return;
    }
    const surveyed = yield* surveyInSteps(tree, context);
    const transaction = new SpanTransaction(tree, kind, name, surveyed, context);
    if (sink.addTransactionInSteps) yield* sink.addTransactionInSteps(transaction);
    else sink.addTransaction(transaction);
  }

  /** Spans that are in no transaction. Their calls count. */
  translateLoose(loose: readonly SpanNode[], reason: SkipReason): void {
    countCallsOnce(loose, this.classifier);
    for (const node of loose) {
      node.exclusiveMs = node.durationMs;
      if (node.activity.type !== 'basic') this.sink.addCallOutsideTransaction(node);
    }
    this.sink.noteSkipped?.(loose, reason);
  }

  private skip(tree: SpanTree, reason: SkipReason): void {
    if (!tree[0].facts.middlewareOnly) {
      this.translateLoose(tree, reason);
      return;
    }
    // With no layer above the middleware pass, the pass that serves the request stands for it.
    const { rest, trees } = splitAtEntries(
      tree,
      (node) => node.span.kind === 'server' && node.parent?.facts.middlewareOnly === true,
    );
    this.translateLoose(rest, reason);
    for (const served of trees) this.translate(served);
  }
}
