export { NearpageError, type ErrorCode } from './storage/errors.js';
