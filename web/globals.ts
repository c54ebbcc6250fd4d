// The bundler puts this before every module. Or zod tries `new Function`, which the page's policy forbids and reports.
Object.assign(globalThis, { __zod_globalConfig: { jitless: true } });

export {};
