import { expectSchema } from '../../model/schema.js';

export const measureSchema = expectSchema;
