// A bank with no money, for `proofrail dev`. Anyone can make it show any payment, and it forgets all when it stops.

import { randomBytes, randomUUID } from "node:crypto";
import cors from "cors";
import express, { type Express, type Request } from "express";
import { pino } from "pino";
import { z } from "zod";
import { bearerOf } from "../../host/http/bearer.ts";
import { jsonBody } from "../../host/http/body.ts";
import { answerErrors } from "../../host/http/errors.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { currencyField } from "../../sdk/orderbook/fields.ts";
import { parseFields, timeField } from "../../sdk/parsing/schema.ts";

export const NOTICE = "Sandbox bank: no real money moves here";
const MAX_PAYMENTS = 100_000;
/** The length of a line of a SWIFT memo, scaled down so that it splits a reference. */
const LINE = /.{1,16}/gsu;

const status = z.enum(["settled", "pending", "failed", "reversed"]);
const paymentSchema = z.strictObject({
  to: z.string().min(1).max(200),
  amount: z.string().regex(/^\d{1,15}(\.\d{1,4})?$/, 'expected decimal text, such as "102.50"'),
  currency: currencyField,
  memo: z.string().max(140).default(""),
  status: status.default("settled"),
  /** For a local chain whose clock has been moved. */
  at: timeField("When it was made").optional(),
});

interface Stored {
  token: string;
  payment: { id: string; status: string } & Record<string, unknown>;
}

export function sandboxBank(): Express {
  const payments = new Map<string, Stored>();
  function find({ params: { id } }: Request): Stored {
    const found = payments.get(`${id}`);
    if (!found) throw failure("not_found", `there is no payment ${quote(id)}`);
    return found;
  }

  const app = express().disable("x-powered-by").use(cors());
  app.post("/v1/payments", jsonBody(4096), ({ body }, response) => {
    const { to, amount, currency, memo, status, at } = parseFields(paymentSchema, body);
    const payment = {
      id: randomUUID(),
      status,
      recipient: { account: to },
      amount: { value: amount, currency },
      createdAt: new Date(at ? Number(at) * 1000 : Date.now()).toISOString(),
      // As real banks treat one: another case, broken into lines, with text of their own around it.
      memo: `SANDBOX TRANSFER ${memo.toLowerCase().match(LINE)?.join(" ") ?? ""} END`,
      notice: NOTICE,
    };
    const token = `sandbox_${randomBytes(16).toString("hex")}`;
    if (payments.size >= MAX_PAYMENTS) payments.delete(payments.keys().next().value as string);
    payments.set(payment.id, { token, payment });
    response.json({ ...payment, token });
  });
  app.get("/v1/payments/:id", (request, response) => {
    const { token, payment } = find(request);
    if (bearerOf(request.headers.authorization) !== token)
      throw failure("unauthenticated", "this needs the payment's read-only token");
    response.json(payment);
  });
  app.post("/v1/payments/:id/status", jsonBody(4096), (request, response) => {
    const { payment } = find(request);
    payment.status = parseFields(z.strictObject({ status }), request.body).status;
    response.json({ id: payment.id, status: payment.status, notice: NOTICE });
  });
  app.get("/", (_request, response) => {
    response.json({ notice: NOTICE, pay: "POST /v1/payments { to, amount, currency, memo, status }" });
  });
  app.use(() => {
    throw failure("not_found", "the sandbox bank has no such route; GET / says how to pay");
  });
  return app.use(answerErrors(pino({ level: "silent" })));
}
