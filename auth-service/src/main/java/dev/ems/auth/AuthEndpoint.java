package dev.ems.auth;

import dev.ems.auth.account.Accounts;
import dev.ems.auth.account.LoginTokens;
import dev.ems.auth.account.OidcVerifier;
import dev.ems.auth.account.StoredAccount;
import dev.ems.auth.ticket.TicketIssuer;
import dev.ems.auth.world.PlayerWorlds;
import dev.ems.platform.database.AccountRecords;
import dev.ems.platform.database.AccountStanding;
import dev.ems.platform.grid.SharedRateLimit;
import dev.ems.platform.rpc.PublicCalls;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.AccountExport;
import dev.ems.protocol.internal.proto.AuthGrpc;
import dev.ems.protocol.internal.proto.CloseRequest;
import dev.ems.protocol.internal.proto.ClusterDescription;
import dev.ems.protocol.internal.proto.Credentials;
import dev.ems.protocol.internal.proto.DeviceRequest;
import dev.ems.protocol.internal.proto.Done;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.GuestRequest;
import dev.ems.protocol.internal.proto.LoginReply;
import dev.ems.protocol.internal.proto.MirrorList;
import dev.ems.protocol.internal.proto.MirrorsRequest;
import dev.ems.protocol.internal.proto.NewWorld;
import dev.ems.protocol.internal.proto.TicketRequest;
import dev.ems.protocol.internal.proto.Token;
import dev.ems.protocol.internal.proto.UpgradeRequest;
import dev.ems.protocol.internal.proto.WorldList;
import dev.ems.protocol.internal.proto.WorldListing;
import dev.ems.protocol.internal.proto.WorldsRequest;
import io.grpc.stub.StreamObserver;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;

/** The calls that players make. */
final class AuthEndpoint extends AuthGrpc.AuthImplBase {
    /** A ticket goes to one of the nearest mirrors, so the rest need not wait in the queue with it. */
    private static final int MAX_ROUND_TRIPS = 128;

    /** The ways in, and the limit on how often one network may take them. */
    record LoginMethods(Accounts accounts, OidcVerifier identities, LoginTokens logins, SharedRateLimit perNetwork) {}

    private final LoginMethods methods;
    private final AccountStanding standing;
    private final AccountRecords records;
    private final PlayerWorlds playerWorlds;
    private final TicketIssuer issuer;
    private final CallExecutor calls;
    private final CallLimits limits;
    private final ClusterDescriber describer;

    AuthEndpoint(
            LoginMethods methods,
            AccountStanding standing,
            AccountRecords records,
            PlayerWorlds playerWorlds,
            TicketIssuer issuer,
            CallExecutor calls,
            CallLimits limits,
            ClusterDescriber describer) {
        this.describer = describer;
        this.limits = limits;
        this.methods = methods;
        this.standing = standing;
        this.records = records;
        this.playerWorlds = playerWorlds;
        this.issuer = issuer;
        this.calls = calls;
    }

    @Override
    public void register(Credentials request, StreamObserver<LoginReply> caller) {
        calls.answerWithHashing(
                "register",
                caller,
                entering(() -> methods.accounts.register(request.getName(), request.getPassword())));
    }

    @Override
    public void logIn(Credentials request, StreamObserver<LoginReply> caller) {
        calls.answerWithHashing(
                "login",
                caller,
                entering(() -> methods.accounts.authenticate(request.getName(), request.getPassword())));
    }

    @Override
    public void logInAsGuest(GuestRequest request, StreamObserver<LoginReply> caller) {
        calls.answer("guest", caller, entering(() -> methods.accounts.guest(request.getName())));
    }

    @Override
    public void logInWithDevice(DeviceRequest request, StreamObserver<LoginReply> caller) {
        calls.answer(
                "device", caller, entering(() -> methods.accounts.ofDevice(request.getDevice(), request.getName())));
    }

    @Override
    public void logInWithIdentity(Token request, StreamObserver<LoginReply> caller) {
        calls.answerWithProvider(
                "identity", caller, entering(() -> methods.accounts.of(methods.identities.verify(request.getToken()))));
    }

    @Override
    public void upgrade(UpgradeRequest request, StreamObserver<LoginReply> caller) {
        Credentials chosen = request.getCredentials();
        calls.answerWithHashing(
                "upgrade",
                caller,
                entering(() -> methods.accounts.upgrade(
                        methods.logins.accountOf(request.getToken()), chosen.getName(), chosen.getPassword())));
    }

    /** A banned player can still log in, to export or delete the account. */
    private Supplier<LoginReply> entering(Supplier<StoredAccount> way) {
        String network = PublicCalls.callerNetwork();
        return () -> {
            methods.perNetwork.take(network);
            return methods.logins.open(way.get());
        };
    }

    @Override
    public void renew(Token request, StreamObserver<LoginReply> caller) {
        answerAccount("renew", request.getToken(), 1, caller, account -> methods.logins.renew(request.getToken()));
    }

    /** A token that has been stolen can be revoked, however many calls the thief makes with it. */
    @Override
    public void logOut(Token request, StreamObserver<Done> caller) {
        String network = PublicCalls.callerNetwork();
        calls.answer("logout", caller, done(() -> {
            if (!methods.logins.revoke(request.getToken())) {
                limits.chargeUnknownToken(network);
            }
        }));
    }

    @Override
    public void exportAccount(Token request, StreamObserver<AccountExport> caller) {
        answerAccount(
                "export",
                request.getToken(),
                CallLimits.EXPORT_COST,
                caller,
                account -> AccountExport.newBuilder()
                        .setJson(records.export(account.id()).orElse("{}"))
                        .build());
    }

    @Override
    public void deleteAccount(Token request, StreamObserver<Done> caller) {
        answerAccount("delete", request.getToken(), 1, caller, account -> {
            records.delete(account.id());
            return Done.getDefaultInstance();
        });
    }

    @Override
    public void listWorlds(WorldsRequest request, StreamObserver<WorldList> caller) {
        answerAccount(
                "worlds", request.getToken(), 1, caller, account -> playerWorlds.list(account, request.getGame()));
    }

    @Override
    public void createWorld(NewWorld request, StreamObserver<WorldListing> caller) {
        String network = PublicCalls.callerNetwork();
        answerAccount("create", request.getToken(), 1, caller, account -> {
            methods.perNetwork.take(network);
            return playerWorlds.create(inGoodStanding(account), request);
        });
    }

    @Override
    public void closeWorld(CloseRequest request, StreamObserver<Done> caller) {
        answerAccount("close", request.getToken(), 1, caller, account -> {
            playerWorlds.close(account, request.getWorld());
            return Done.getDefaultInstance();
        });
    }

    @Override
    public void listMirrors(MirrorsRequest request, StreamObserver<MirrorList> caller) {
        String network = PublicCalls.callerNetwork();
        calls.answer("mirrors", caller, () -> {
            RefusedException.requireProtocol(request.getProtocolVersion());
            MirrorList mirrors = issuer.mirrors(limits.charge(request.getToken(), network, 1), request);
            return request.getWantsCa()
                    ? mirrors.toBuilder().setCa(describer.ca()).build()
                    : mirrors;
        });
    }

    @Override
    public void describe(Done request, StreamObserver<ClusterDescription> caller) {
        String network = PublicCalls.callerNetwork();
        calls.answer("describe", caller, () -> {
            methods.perNetwork.take(network);
            return describer.describe();
        });
    }

    @Override
    public void issueTicket(TicketRequest request, StreamObserver<Grant> caller) {
        TicketRequest kept = withNearestMirrors(request);
        answerAccount(
                "ticket",
                kept.getToken(),
                1,
                caller,
                account -> limits.chargeTicket(account, () -> issuer.issue(inGoodStanding(account), kept)));
    }

    private static TicketRequest withNearestMirrors(TicketRequest request) {
        TicketRequest.Builder kept = request.toBuilder().clearRoundTripUs();
        request.getRoundTripUsMap().entrySet().stream()
                .sorted(Map.Entry.comparingByValue(Integer::compareUnsigned))
                .limit(MAX_ROUND_TRIPS)
                .forEach(mirror -> kept.putRoundTripUs(mirror.getKey(), mirror.getValue()));
        return kept.build();
    }

    private <T> void answerAccount(
            String call, String token, int cost, StreamObserver<T> caller, Function<StoredAccount, T> answer) {
        String network = PublicCalls.callerNetwork();
        calls.answer(call, caller, () -> answer.apply(limits.charge(token, network, cost)));
    }

    private StoredAccount inGoodStanding(StoredAccount account) {
        standing.objection(account.id()).ifPresent(objection -> {
            throw new RefusedException(objection.getCause(), objection.getDetail());
        });
        return account;
    }

    static Supplier<Done> done(Runnable work) {
        return () -> {
            work.run();
            return Done.getDefaultInstance();
        };
    }
}
