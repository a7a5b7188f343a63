import { enableLapack } from '../../sweeps/lapack.js';

enableLapack();
