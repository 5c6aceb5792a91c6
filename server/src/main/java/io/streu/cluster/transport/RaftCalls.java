package io.streu.cluster.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.proto.RaftProtos;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.rpc.RpcType;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.RaftServerRpc;
import org.apache.ratis.server.ServerFactory;
import org.apache.ratis.thirdparty.com.google.protobuf.MessageLite;

/**
 * Carries Ratis's four calls over the cluster port. So one port, one secret and one certificate guard Raft and data
 * alike, and a node is found by its id wherever it has moved.
 */
public final class RaftCalls implements RpcType {
    static final String PEER_LISTENER = "streu.switchboard";

    /** The kinds of {@link PeerMessage} from this number on are Raft's. */
    static final int VOTE = 0x20;

    private static final int APPEND = 0x21;
    private static final int SNAPSHOT = 0x22;
    private static final int ELECTION = 0x23;
    private static final int FAILURE = 0x2f;

    /** Ratis calls it by reflection. */
    public RaftCalls() {}

    static PeerMessage failure(String reason) {
        return PeerMessage.of(FAILURE, reason.getBytes(UTF_8));
    }

    static PeerMessage answer(RaftServer server, PeerMessage call, long timeoutNanos) {
        try {
            MessageLite reply = switch (call.kind()) {
                case VOTE -> server.requestVote(RaftProtos.RequestVoteRequestProto.parseFrom(call.head()));
                // Ratis appends by way of the common pool, which may be busy, and its blocking call ignores interrupts.
                case APPEND ->
                    server.appendEntriesAsync(RaftProtos.AppendEntriesRequestProto.parseFrom(call.head()))
                            .get(timeoutNanos, TimeUnit.NANOSECONDS);
                case SNAPSHOT -> server.installSnapshot(RaftProtos.InstallSnapshotRequestProto.parseFrom(call.head()));
                case ELECTION ->
                    server.startLeaderElection(RaftProtos.StartLeaderElectionRequestProto.parseFrom(call.head()));
                default -> throw new IOException("no call has the number " + call.kind());
            };
            return PeerMessage.of(call.kind(), reply.toByteArray());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return failure("the node is stopping");
        } catch (IOException | ExecutionException | TimeoutException | RuntimeException e) {
            return failure(e.toString());
        }
    }

    @Override
    public String name() {
        return RaftCalls.class.getName();
    }

    @Override
    public ServerFactory newFactory(Parameters parameters) {
        Caller caller = new Caller(parameters.getNonNull(PEER_LISTENER, PeerListener.class));
        return new ServerFactory() {
            @Override
            public RaftServerRpc newRaftServerRpc(RaftServer server) {
                return caller;
            }

            @Override
            public RpcType getRpcType() {
                return RaftCalls.this;
            }
        };
    }

    /** The {@link PeerListener} owns the sockets and the addresses, so most of these methods have nothing to do. */
    private record Caller(PeerListener switchboard) implements RaftServerRpc {
        @Override
        public RaftProtos.RequestVoteReplyProto requestVote(RaftProtos.RequestVoteRequestProto request)
                throws IOException {
            // A Ratis leader tells a former voter to shut down. That is ignored, because our nodes may be asked to vote
            // again.
            return RaftProtos.RequestVoteReplyProto.parseFrom(call(VOTE, request.getServerRequest(), request))
                    .toBuilder()
                    .setShouldShutdown(false)
                    .build();
        }

        @Override
        public RaftProtos.AppendEntriesReplyProto appendEntries(RaftProtos.AppendEntriesRequestProto request)
                throws IOException {
            return RaftProtos.AppendEntriesReplyProto.parseFrom(call(APPEND, request.getServerRequest(), request));
        }

        @Override
        public RaftProtos.InstallSnapshotReplyProto installSnapshot(RaftProtos.InstallSnapshotRequestProto request)
                throws IOException {
            return RaftProtos.InstallSnapshotReplyProto.parseFrom(call(SNAPSHOT, request.getServerRequest(), request));
        }

        @Override
        public RaftProtos.StartLeaderElectionReplyProto startLeaderElection(
                RaftProtos.StartLeaderElectionRequestProto request) throws IOException {
            return RaftProtos.StartLeaderElectionReplyProto.parseFrom(
                    call(ELECTION, request.getServerRequest(), request));
        }

        @Override
        public RpcType getRpcType() {
            return new RaftCalls();
        }

        @Override
        public InetSocketAddress getInetSocketAddress() {
            return new InetSocketAddress(0);
        }

        @Override
        public void addRaftPeers(Collection<RaftPeer> peers) {}

        @Override
        public void handleException(RaftPeerId peer, Exception failure, boolean reconnect) {}

        @Override
        public void start() {}

        @Override
        public void close() {}

        private byte[] call(int kind, RaftProtos.RaftRpcRequestProto header, MessageLite request) throws IOException {
            PeerMessage reply = switchboard
                    .exchange(header.getReplyId().toStringUtf8(), List.of(PeerMessage.of(kind, request.toByteArray())))
                    .getFirst();
            if (reply.kind() != kind) {
                throw new IOException(new String(reply.head(), UTF_8));
            }
            return reply.head();
        }
    }
}
