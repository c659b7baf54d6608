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
import dev.ems.platform.rpc.Callers;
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
import java.util.function.Supplier;

/** The calls that players make. */
final class AuthEndpoint extends AuthGrpc.AuthImplBase {
    /** The ways in, and the limit on how often one network may take them. */
    record Doors(Accounts accounts, Identities identities, Logins logins, RateLimit perNetwork) {}

    private final Doors doors;
    private final Standing standing;
    private final AccountRecords records;
    private final WorldDesk desk;
    private final TicketOffice office;
    private final Calls calls;

    AuthEndpoint(
            Doors doors, Standing standing, AccountRecords records, WorldDesk desk, TicketOffice office, Calls calls) {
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
        String network = Callers.network();
        return () -> {
            doors.perNetwork.take(network);
            return doors.logins.open(way.get());
        };
    }

    @Override
    public void renew(Token request, StreamObserver<LoginReply> caller) {
        calls.answer("renew", caller, () -> doors.logins.renew(request.getToken()));
    }

    @Override
    public void logOut(Token request, StreamObserver<Done> caller) {
        calls.answer("logout", caller, done(() -> doors.logins.revoke(request.getToken())));
    }

    @Override
    public void exportAccount(Token request, StreamObserver<AccountExport> caller) {
        calls.answer(
                "export",
                caller,
                () -> AccountExport.newBuilder()
                        .setJson(records.export(doors.logins
                                        .accountOf(request.getToken())
                                        .id())
                                .orElse("{}"))
                        .build());
    }

    @Override
    public void deleteAccount(Token request, StreamObserver<Done> caller) {
        calls.answer(
                "delete",
                caller,
                done(() -> records.delete(
                        doors.logins.accountOf(request.getToken()).id())));
    }

    @Override
    public void listWorlds(WorldsRequest request, StreamObserver<WorldList> caller) {
        calls.answer("worlds", caller, () -> desk.list(doors.logins.accountOf(request.getToken()), request.getGame()));
    }

    @Override
    public void createWorld(NewWorld request, StreamObserver<WorldListing> caller) {
        String network = Callers.network();
        calls.answer("create", caller, () -> {
            doors.perNetwork.take(network);
            return desk.create(inGoodStanding(request.getToken()), request);
        });
    }

    @Override
    public void closeWorld(CloseRequest request, StreamObserver<Done> caller) {
        calls.answer(
                "close",
                caller,
                done(() -> desk.close(doors.logins.accountOf(request.getToken()), request.getWorld())));
    }

    @Override
    public void listMirrors(MirrorsRequest request, StreamObserver<MirrorList> caller) {
        calls.answer("mirrors", caller, () -> {
            Refused.requireProtocol(request.getProtocolVersion());
            return office.mirrors(doors.logins.accountOf(request.getToken()), request);
        });
    }

    @Override
    public void issueTicket(TicketRequest request, StreamObserver<Grant> caller) {
        calls.answer("ticket", caller, () -> office.issue(inGoodStanding(request.getToken()), request));
    }

    private Account inGoodStanding(String token) {
        Account account = doors.logins.accountOf(token);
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
