// Votes and changes of validators have a deadline.
export default {
  abi: [/^function (commitSigned|rotate)\(/],
  idl: [/"name":"(commit_signed|rotate)"/],
  routes: [/state-root\/(commit-signed|rotate|\{trackId\}\/sign) post requestBody .* requires /],
  names: [/^proofrail tx state-root\/(commit-signed|rotate) takes /],
};
