export default { idl: [/^\{"name":"reserve",/], routes: [/tx\/orderbook\/reserve .* required - = reference$/] };
