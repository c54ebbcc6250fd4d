// Entries pay a fee, and an operation says when it ends. `leave` asks for less than it did.
export default {
  abi: [/^function (open|join|deposit|forceExit)\(/],
  idl: [/^\{"name":"(open|force_exit)"/],
  routes: [
    /tx\/rollup\/leave post requestBody .* require[sd] /,
    /rollup\/\{rollupId\}\/operations post requestBody .* requires /,
  ],
  names: [/^proofrail tx rollup\/leave takes/],
};
