// The public API of `ggman/iter`. These names and their behaviour are released, and must stay.

export { type ConcurrencyOptions, mapConcurrent } from './concurrent.js';
export { allFields, type Field, ownFields } from './fields.js';
export { drain, pipe, type Stage } from './pipe.js';
export { Pool, type PoolOptions } from './pool.js';
export { type Producer, produce } from './produce.js';
export { type ScheduleOptions, schedule } from './schedule.js';
export { Semaphore } from './semaphore.js';
