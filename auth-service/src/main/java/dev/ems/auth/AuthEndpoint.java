package dev.ems.auth;

import dev.ems.auth.account.Account;
import dev.ems.auth.account.Accounts;
import dev.ems.auth.account.Identities;
import dev.ems.auth.account.Logins;
import dev.ems.auth.ticket.TicketOffice;
import dev.ems.auth.world.WorldDesk;
import dev.ems.platform.database.AccountRecords;
import dev.ems.platform.database.Standing;
import dev.ems.platform.grid.RateLimit;
import dev.ems.platform.rpc.PublicCalls;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.proto.AccountExport;
import dev.ems.protocol.internal.proto.AuthGrpc;
import dev.ems.protocol.internal.proto.CloseRequest;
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
    record Doors(Accounts accounts, Identities identities, Logins logins, RateLimit perNetwork) {}

    private final Doors doors;
    private final Standing standing;
    private final AccountRecords records;
    private final WorldDesk desk;
    private final TicketOffice office;
    private final Calls calls;
    private final CallLimits limits;

    AuthEndpoint(
            Doors doors,
            Standing standing,
            AccountRecords records,
            WorldDesk desk,
            TicketOffice office,
            Calls calls,
            CallLimits limits) {
        this.limits = limits;
        this.doors = doors;
        this.standing = standing;
        this.records = records;
        this.desk = desk;
        this.office = office;
        this.calls = calls;
    }

    @Override
    public void register(Credentials request, StreamObserver<LoginReply> caller) {
        calls.answerWithHashing(
                "register", caller, entering(() -> doors.accounts.register(request.getName(), request.getPassword())));
    }

    @Override
    public void logIn(Credentials request, StreamObserver<LoginReply> caller) {
        calls.answerWithHashing(
                "login", caller, entering(() -> doors.accounts.authenticate(request.getName(), request.getPassword())));
    }

    @Override
    public void logInAsGuest(GuestRequest request, StreamObserver<LoginReply> caller) {
        calls.answer("guest", caller, entering(() -> doors.accounts.guest(request.getName())));
    }

    @Override
    public void logInWithDevice(DeviceRequest request, StreamObserver<LoginReply> caller) {
        calls.answer("device", caller, entering(() -> doors.accounts.ofDevice(request.getDevice(), request.getName())));
    }

    /** On the passwords' threads, since it may wait for the provider. */
    @Override
    public void logInWithIdentity(Token request, StreamObserver<LoginReply> caller) {
        calls.answerWithHashing(
                "identity", caller, entering(() -> doors.accounts.of(doors.identities.verify(request.getToken()))));
    }

    @Override
    public void upgrade(UpgradeRequest request, StreamObserver<LoginReply> caller) {
        Credentials chosen = request.getCredentials();
        calls.answerWithHashing(
                "upgrade",
                caller,
                entering(() -> doors.accounts.upgrade(
                        doors.logins.accountOf(request.getToken()), chosen.getName(), chosen.getPassword())));
    }

    /** A banned player can still log in, to export or delete the account. */
    private Supplier<LoginReply> entering(Supplier<Account> way) {
        String network = PublicCalls.callerNetwork();
        return () -> {
            doors.perNetwork.take(network);
            return doors.logins.open(way.get());
        };
    }

    @Override
    public void renew(Token request, StreamObserver<LoginReply> caller) {
        answerAccount("renew", request.getToken(), 1, caller, account -> doors.logins.renew(request.getToken()));
    }

    /** A token that has been stolen can be revoked, however many calls the thief makes with it. */
    @Override
    public void logOut(Token request, StreamObserver<Done> caller) {
        String network = PublicCalls.callerNetwork();
        calls.answer("logout", caller, done(() -> {
            if (!doors.logins.revoke(request.getToken())) {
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
        answerAccount("worlds", request.getToken(), 1, caller, account -> desk.list(account, request.getGame()));
    }

    @Override
    public void createWorld(NewWorld request, StreamObserver<WorldListing> caller) {
        String network = PublicCalls.callerNetwork();
        answerAccount("create", request.getToken(), 1, caller, account -> {
            doors.perNetwork.take(network);
            return desk.create(inGoodStanding(account), request);
        });
    }

    @Override
    public void closeWorld(CloseRequest request, StreamObserver<Done> caller) {
        answerAccount("close", request.getToken(), 1, caller, account -> {
            desk.close(account, request.getWorld());
            return Done.getDefaultInstance();
        });
    }

    @Override
    public void listMirrors(MirrorsRequest request, StreamObserver<MirrorList> caller) {
        String network = PublicCalls.callerNetwork();
        calls.answer("mirrors", caller, () -> {
            Refused.requireProtocol(request.getProtocolVersion());
            return office.mirrors(limits.charge(request.getToken(), network, 1), request);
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
                account -> limits.chargeTicket(account, () -> office.issue(inGoodStanding(account), kept)));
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
            String call, String token, int cost, StreamObserver<T> caller, Function<Account, T> answer) {
        String network = PublicCalls.callerNetwork();
        calls.answer(call, caller, () -> answer.apply(limits.charge(token, network, cost)));
    }

    private Account inGoodStanding(Account account) {
        standing.objection(account.id()).ifPresent(objection -> {
            throw new Refused(objection.getCause(), objection.getDetail());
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
