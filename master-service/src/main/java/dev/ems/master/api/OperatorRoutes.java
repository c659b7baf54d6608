package dev.ems.master.api;

import com.google.common.net.InetAddresses;
import dev.ems.master.operator.AuditLog;
import dev.ems.master.operator.Operator;
import dev.ems.master.operator.Operators;
import dev.ems.platform.metrics.CounterMeters;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.startup.TrustedProxies;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.security.SecurityRequirements;
import io.swagger.v3.oas.annotations.tags.Tag;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping(ApiConfiguration.ROOT)
@Tag(name = "Operators")
final class OperatorRoutes {
    record Login(@Nullable String name, @Nullable String password) {}

    record LoginToken(String token) {}

    record NewOperator(
            Operator.@Nullable Role role, @Nullable String password) {}

    private final Operators operators;
    private final AuditLog audit;
    private final TrustedProxies proxies;

    OperatorRoutes(Operators operators, AuditLog audit, NodeProperties node) {
        this.proxies = node.proxies();
        this.operators = operators;
        this.audit = audit;
    }

    @Operation(summary = "Get a token that lasts twelve hours")
    @SecurityRequirements
    @PostMapping("/login")
    LoginToken login(@RequestBody Login login, HttpServletRequest request) {
        return new LoginToken(operators.signIn(
                ProblemResponses.required(login.name, "name"),
                ProblemResponses.required(login.password, "password"),
                TrustedProxies.networkOf(proxies.caller(
                        InetAddresses.forString(request.getRemoteAddr()),
                        Collections.list(request.getHeaders("X-Forwarded-For"))))));
    }

    @Operation(summary = "Revoke the request's token")
    @PostMapping("/logout")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void logout(HttpServletRequest request) {
        TokenFilter.token(request).ifPresent(operators::signOut);
    }

    @Operation(summary = "Who the token stands for")
    @GetMapping("/me")
    Operator me(@AuthenticationPrincipal Operator caller) {
        return caller;
    }

    @Operation(summary = "List the operators (admin)")
    @GetMapping("/operators")
    List<Operator> operators() {
        return operators.all();
    }

    @Operation(summary = "Add or replace an operator")
    @PutMapping("/operators/{name}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void putOperator(@AuthenticationPrincipal Operator by, @PathVariable String name, @RequestBody NewOperator wanted) {
        Operator operator = new Operator(name, ProblemResponses.required(wanted.role, "role"));
        audit.change(
                by,
                "set operator",
                name,
                CounterMeters.label(operator.role()),
                () -> changeOfRole(
                        name, () -> operators.put(operator, ProblemResponses.required(wanted.password, "password"))));
    }

    @Operation(summary = "Remove an operator")
    @DeleteMapping("/operators/{name}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void removeOperator(@AuthenticationPrincipal Operator by, @PathVariable String name) {
        audit.change(
                by,
                "remove operator",
                name,
                "",
                () -> changeOfRole(name, () -> ProblemResponses.requireFound(operators.remove(name), "such operator")));
    }

    @Operation(summary = "Operators' actions, newest first, 200 at a time")
    @GetMapping("/audit")
    List<AuditLog.AuditEntry> audit(
            @RequestParam(defaultValue = ApiConfiguration.NEWEST) long before,
            @RequestParam(defaultValue = "") String operator,
            @RequestParam(defaultValue = "") String action,
            @RequestParam(defaultValue = "") String target,
            @RequestParam(defaultValue = "") String q) {
        return audit.find(new AuditLog.Filter(before, operator.strip(), action.strip(), target.strip(), q.strip()));
    }

    private List<AuditLog.Change> changeOfRole(String name, Runnable work) {
        Map<String, String> before = roleOf(name);
        work.run();
        return AuditLog.Change.between(before, roleOf(name));
    }

    private Map<String, String> roleOf(String name) {
        return operators.all().stream()
                .filter(operator -> operator.name().equals(name))
                .collect(Collectors.toMap(operator -> "role", operator -> CounterMeters.label(operator.role())));
    }
}
