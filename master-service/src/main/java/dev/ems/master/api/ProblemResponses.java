package dev.ems.master.api;

import com.hazelcast.core.HazelcastException;
import dev.ems.protocol.internal.RefusedException;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.ProblemDetail;
import org.springframework.http.ResponseEntity;
import org.springframework.http.converter.HttpMessageNotReadableException;
import org.springframework.transaction.TransactionException;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.RestControllerAdvice;
import org.springframework.web.context.request.WebRequest;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.mvc.method.annotation.ResponseEntityExceptionHandler;
import tools.jackson.core.JacksonException;

/** Turns each failure into an RFC 9457 problem whose detail names the cause. */
@RestControllerAdvice
final class ProblemResponses extends ResponseEntityExceptionHandler {
    static final String UNAVAILABLE = "the master cannot reach its database or the other services; try again shortly";

    static ResponseStatusException notFound(String what) {
        return new ResponseStatusException(HttpStatus.NOT_FOUND, "there is no " + what);
    }

    static ResponseStatusException conflict(String why) {
        return new ResponseStatusException(HttpStatus.CONFLICT, why);
    }

    static void requireFound(boolean found, String what) {
        if (!found) {
            throw notFound(what);
        }
    }

    static <T> T required(@Nullable T value, String field) {
        if (value == null) {
            throw new IllegalArgumentException("the request needs '" + field + "'");
        }
        return value;
    }

    @ExceptionHandler
    ProblemDetail refused(RefusedException refused) {
        HttpStatus status = switch (refused.refusal().getCause()) {
            case UNKNOWN_WORLD -> HttpStatus.NOT_FOUND;
            case WRONG_CREDENTIALS -> HttpStatus.UNAUTHORIZED;
            case RATE_LIMITED -> HttpStatus.TOO_MANY_REQUESTS;
            case NAME_TAKEN -> HttpStatus.CONFLICT;
            default -> HttpStatus.BAD_REQUEST;
        };
        return ProblemDetail.forStatusAndDetail(status, refused.getMessage());
    }

    @ExceptionHandler
    ProblemDetail invalid(IllegalArgumentException wrong) {
        return ProblemDetail.forStatusAndDetail(HttpStatus.BAD_REQUEST, wrong.getMessage());
    }

    @ExceptionHandler(DataIntegrityViolationException.class)
    ProblemDetail unstorable() {
        return ProblemDetail.forStatusAndDetail(
                HttpStatus.BAD_REQUEST, "a value is out of range, or holds a NUL character");
    }

    @ExceptionHandler({DataAccessException.class, TransactionException.class, HazelcastException.class})
    ProblemDetail unavailable(RuntimeException cause) {
        logger.warn("a request failed: " + cause);
        return ProblemDetail.forStatusAndDetail(HttpStatus.SERVICE_UNAVAILABLE, UNAVAILABLE);
    }

    @Override
    protected ResponseEntity<Object> handleHttpMessageNotReadable(
            HttpMessageNotReadableException wrong, HttpHeaders headers, HttpStatusCode status, WebRequest request) {
        String detail = wrong.getCause() instanceof JacksonException json
                        && !json.getPath().isEmpty()
                ? "the field '" + json.getPath().get(0).getPropertyName() + "' is unknown, or its value cannot be read"
                : "the body is not a JSON object";
        return ResponseEntity.of(ProblemDetail.forStatusAndDetail(status, detail))
                .build();
    }
}
