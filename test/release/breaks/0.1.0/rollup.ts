// Entries pay a fee, and an operation says when it ends.
export default {
  abi: [/^function (open|join|deposit|forceExit)\(/],
  idl: [/^\{"name":"(open|force_exit)"/],
};
