// The main function of a helper thread. It starts no process: what needs git goes back unanswered.

import { type Context, type ContextOptions, createContext } from '../context/context.js';
import { Git } from '../git/git.js';
import { serve } from '../iter/helper-threads.js';
import { which } from '../process/which.js';
import { answer, type Question } from './questions.js';

serve<Question, ContextOptions>((options) => {
  let hasNeededGit = false;
  const refuse = (): never => {
    hasNeededGit = true;
    throw new Error('git is for the main thread to ask');
  };
  const git = new Git(() => which('git', context.env, context.cwd), refuse, '');
  const context: Context = createContext(options, { git });
  // Loading it now, while the main thread still scans, keeps that out of the first job.
  void context.readers;
  return async (question) => {
    hasNeededGit = false;
    const found = await answer(context, question);
    // A check may take the refusal for a failure of git's, and carry on.
    return hasNeededGit ? undefined : found;
  };
});
