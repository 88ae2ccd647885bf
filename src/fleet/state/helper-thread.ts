// The main function of a helper thread. It starts no process: what needs git goes back unanswered.
import { type ContextOptions, createContext } from '../../context/context.js';
import { serve } from '../../iter/helper-threads.js';
import { answer, type Question } from './questions.js';

serve<Question, ContextOptions>((options) => {
  const processes = Promise.reject(new Error('git is for the main thread to ask'));
  processes.catch(() => {});
  const context = createContext(options, { processes });
  // Loading it now, while the main thread still scans, keeps that out of the first job.
  void context.readers;
  return (question) => answer(context, question);
});
