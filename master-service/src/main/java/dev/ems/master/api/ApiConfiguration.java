package dev.ems.master.api;

import dev.ems.master.operator.AuditLog;
import dev.ems.master.operator.Operator;
import dev.ems.master.operator.Operators;
import io.swagger.v3.oas.annotations.OpenAPIDefinition;
import io.swagger.v3.oas.annotations.enums.SecuritySchemeType;
import io.swagger.v3.oas.annotations.info.Info;
import io.swagger.v3.oas.annotations.security.SecurityRequirement;
import io.swagger.v3.oas.annotations.security.SecurityScheme;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configuration.EnableWebSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.config.http.SessionCreationPolicy;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.authentication.AnonymousAuthenticationFilter;
import org.springframework.web.servlet.config.annotation.ResourceHandlerRegistry;
import org.springframework.web.servlet.config.annotation.ViewControllerRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;

/** The routes, and who may call them. Anything that is not listed as open or as a viewer's needs an admin. */
@Configuration(proxyBeanMethods = false)
@EnableWebSecurity
@OpenAPIDefinition(info = @Info(title = "EMS", version = "1"), security = @SecurityRequirement(name = "token"))
@SecurityScheme(name = "token", type = SecuritySchemeType.HTTP, scheme = "bearer")
@Import({
    Operators.class,
    AuditLog.class,
    ProblemResponses.class,
    OperatorRoutes.class,
    WorldRoutes.class,
    LiveRoutes.class,
    MirrorRoutes.class,
    RecordingRoutes.class,
    CheatRoutes.class,
    PlayerRoutes.class,
    UsageRoutes.class
})
public class ApiConfiguration implements WebMvcConfigurer {
    static final String ROOT = "/api/v1";
    /** The default of a {@code before} parameter. */
    static final String NEWEST = "" + Long.MAX_VALUE;

    @Override
    public void addResourceHandlers(ResourceHandlerRegistry registry) {
        registry.addResourceHandler("/console/**").addResourceLocations("classpath:/dev/ems/master/console/");
        registry.addResourceHandler("/webjars/**").addResourceLocations("classpath:/META-INF/resources/webjars/");
    }

    @Override
    public void addViewControllers(ViewControllerRegistry registry) {
        registry.addViewController("/").setViewName("forward:/console/index.html");
    }

    /** A token travels only in a header, which no other site can make a browser send. So there is no CSRF to guard. */
    @Bean
    SecurityFilterChain access(HttpSecurity http, Operators operators) {
        String[] roles = {Operator.Role.VIEWER.name(), Operator.Role.ADMIN.name()};
        return http.csrf(AbstractHttpConfigurer::disable)
                .logout(AbstractHttpConfigurer::disable)
                .requestCache(AbstractHttpConfigurer::disable)
                .sessionManagement(sessions -> sessions.sessionCreationPolicy(SessionCreationPolicy.STATELESS))
                .headers(headers -> headers.contentSecurityPolicy(policy ->
                        policy.policyDirectives("default-src 'self'; frame-ancestors 'none'; base-uri 'none'")))
                .addFilterBefore(new TokenFilter(operators), AnonymousAuthenticationFilter.class)
                .authorizeHttpRequests(requests -> requests.requestMatchers(
                                "/", "/console/**", "/webjars/**", "/actuator/**", "/error", ROOT + "/login")
                        .permitAll()
                        .requestMatchers(
                                ROOT + "/players/*/export",
                                ROOT + "/recordings/*/file",
                                ROOT + "/usage",
                                ROOT + "/operators")
                        .hasAuthority(Operator.Role.ADMIN.name())
                        .requestMatchers(HttpMethod.GET, ROOT + "/**")
                        .hasAnyAuthority(roles)
                        .requestMatchers(ROOT + "/logout")
                        .hasAnyAuthority(roles)
                        .anyRequest()
                        .hasAuthority(Operator.Role.ADMIN.name()))
                .exceptionHandling(
                        refusals -> refusals.authenticationEntryPoint((request, response, cause) -> TokenFilter.refuse(
                                        response,
                                        HttpStatus.UNAUTHORIZED,
                                        "sign in first, and send the token as Authorization: Bearer"))
                                .accessDeniedHandler((request, response, cause) -> TokenFilter.refuse(
                                        response, HttpStatus.FORBIDDEN, "this needs the admin role")))
                .build();
    }
}
