/** Installs the browsers, the GPU driver and the compiler that the tests use, where they are missing, and prints their paths. */

import { ensureChromium } from '../tests/support/chromium.js';
import { ensureClang } from '../tests/support/clang.js';
import { ensureFirefox, ensureLavapipe } from '../tests/support/firefox.js';

for (const ensure of [ensureChromium, ensureFirefox, ensureLavapipe, ensureClang]) console.log(ensure());
