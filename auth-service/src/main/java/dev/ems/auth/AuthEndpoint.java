package dev.ems.auth;

import dev.ems.auth.account.Accounts;
import dev.ems.auth.account.Logins;
import dev.ems.auth.ticket.TicketOffice;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.proto.AuthGrpc;
import dev.ems.protocol.internal.proto.Credentials;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.GuestRequest;
import dev.ems.protocol.internal.proto.LoginReply;
import dev.ems.protocol.internal.proto.MirrorList;
import dev.ems.protocol.internal.proto.MirrorsRequest;
import dev.ems.protocol.internal.proto.TicketRequest;
import io.grpc.stub.StreamObserver;

/** The calls that players make. */
final class AuthEndpoint extends AuthGrpc.AuthImplBase {
    private final Accounts accounts;
    private final Logins logins;
    private final TicketOffice office;
    private final Calls calls;

    AuthEndpoint(Accounts accounts, Logins logins, TicketOffice office, Calls calls) {
        this.accounts = accounts;
        this.logins = logins;
        this.office = office;
        this.calls = calls;
    }

    @Override
    public void register(Credentials request, StreamObserver<LoginReply> caller) {
        calls.answerWithHashing(
                "register", caller, () -> logins.open(accounts.register(request.getName(), request.getPassword())));
    }

    @Override
    public void logIn(Credentials request, StreamObserver<LoginReply> caller) {
        calls.answerWithHashing(
                "login", caller, () -> logins.open(accounts.authenticate(request.getName(), request.getPassword())));
    }

    @Override
    public void logInAsGuest(GuestRequest request, StreamObserver<LoginReply> caller) {
        calls.answer("guest", caller, () -> logins.open(accounts.guest(request.getName())));
    }

    @Override
    public void listMirrors(MirrorsRequest request, StreamObserver<MirrorList> caller) {
        calls.answer("mirrors", caller, () -> {
            Refused.requireProtocol(request.getProtocolVersion());
            logins.accountOf(request.getToken());
            return office.mirrors(request.getWorld(), request.getGame());
        });
    }

    @Override
    public void issueTicket(TicketRequest request, StreamObserver<Grant> caller) {
        calls.answer("ticket", caller, () -> office.issue(logins.accountOf(request.getToken()), request));
    }
}
