use spl_token::processor::Processor;

solana_program_entrypoint::entrypoint!(PROCESS);

const PROCESS: solana_program_entrypoint::ProcessInstruction = Processor::process;
