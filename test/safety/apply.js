/** Carries out a step of a workload. Steps are JSON, so that a child process can be given them. */
const GIVE_UP = new Error('the step rolls itself back');

export function apply(index, [name, ...args]) {
  if (name === 'transaction') return index.transaction(() => args.forEach((step) => apply(index, step)));
  if (name !== 'abandoned') return index[name](...args);
  try {
    index.transaction(() => {
      args.forEach((step) => apply(index, step));
      throw GIVE_UP;
    });
  } catch (error) {
    if (error !== GIVE_UP) throw error;
  }
}
