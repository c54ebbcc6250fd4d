export default { abi: [/^constructor\(/] };
