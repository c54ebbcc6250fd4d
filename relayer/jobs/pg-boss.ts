// The package's build puts pg-boss itself in this file: see scripts/inline-pg-boss.ts. Import its values only from here.
export { fromPglite, PgBoss } from "pg-boss";
