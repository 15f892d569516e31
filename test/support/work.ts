import { CapsuleTree } from '../../geometry/chain/capsule-tree.js';

/** How often a method is called during some work. Unlike a spy it keeps no arguments, so millions of calls are cheap. */
export function callsOf(owner, method, work, weightOf = () => 1) {
  const original = owner[method];
  let calls = 0;
  owner[method] = function (...values) {
    calls += weightOf(...values);
    return original.apply(this, values);
  };
  try {
    work();
  } finally {
    owner[method] = original;
  }
  return calls;
}

/** How many capsules are measured during some work, singly or side by side. */
export function capsulesOf(work) {
  let singly = 0;
  const counted = () => (singly = callsOf(CapsuleTree.prototype, 'gapTo', work));
  return callsOf(CapsuleTree.prototype, 'measure', counted, (_, spans) => spans.length / 2) + singly;
}
