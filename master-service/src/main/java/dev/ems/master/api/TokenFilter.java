package dev.ems.master.api;

import dev.ems.master.operator.Operators;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import org.springframework.dao.DataAccessException;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.web.authentication.preauth.PreAuthenticatedAuthenticationToken;
import org.springframework.web.filter.OncePerRequestFilter;
import tools.jackson.databind.json.JsonMapper;

/** Finds the operator whom a request's token stands for, and turns away bodies that are too large. */
final class TokenFilter extends OncePerRequestFilter {
    private static final int BODY_BYTES = 16 * 1024;
    private static final String SCHEME = "Bearer ";
    private final Operators operators;

    TokenFilter(Operators operators) {
        this.operators = operators;
    }

    static Optional<String> token(HttpServletRequest request) {
        return Optional.ofNullable(request.getHeader(HttpHeaders.AUTHORIZATION))
                .filter(header -> header.regionMatches(true, 0, SCHEME, 0, SCHEME.length()))
                .map(header -> header.substring(SCHEME.length()).strip());
    }

    @Override
    protected void doFilterInternal(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws ServletException, IOException {
        if (request.getContentLengthLong() > BODY_BYTES || request.getHeader(HttpHeaders.TRANSFER_ENCODING) != null) {
            refuse(response, HttpStatus.CONTENT_TOO_LARGE, "a request's body needs a Content-Length of 16 KiB at most");
            return;
        }
        try {
            token(request)
                    .flatMap(operators::holderOf)
                    .ifPresent(operator -> SecurityContextHolder.getContext()
                            .setAuthentication(new PreAuthenticatedAuthenticationToken(
                                    operator,
                                    "",
                                    AuthorityUtils.createAuthorityList(
                                            operator.role().name()))));
        } catch (DataAccessException e) {
            refuse(response, HttpStatus.SERVICE_UNAVAILABLE, ProblemResponses.UNAVAILABLE);
            return;
        }
        chain.doFilter(request, response);
    }

    static void refuse(HttpServletResponse response, HttpStatus status, String detail) throws IOException {
        response.setStatus(status.value());
        response.setContentType(MediaType.APPLICATION_PROBLEM_JSON_VALUE);
        JsonMapper.shared()
                .writeValue(
                        response.getOutputStream(),
                        Map.of("status", status.value(), "title", status.getReasonPhrase(), "detail", detail));
    }
}
