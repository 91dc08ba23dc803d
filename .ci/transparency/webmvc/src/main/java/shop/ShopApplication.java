package shop;

import java.net.URI;

import jakarta.servlet.Filter;
import jakarta.servlet.MultipartConfigElement;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.boot.web.servlet.ServletRegistrationBean;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.firewall.FirewalledRequest;
import org.springframework.security.web.firewall.HttpFirewall;
import org.springframework.web.filter.ShallowEtagHeaderFilter;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;

@SpringBootApplication
@EnableCaching
public class ShopApplication {

	@Value("${spring.mvc.servlet.path:}")
	private String mount;

	@Bean
	SecurityFilterChain security(HttpSecurity http) {
		return http
			.authorizeHttpRequests((paths) -> paths.requestMatchers("/private/**")
				.authenticated()
				.requestMatchers("/admin/**")
				.hasRole("ADMIN")
				.anyRequest()
				.permitAll())
			.httpBasic(Customizer.withDefaults())
			.formLogin(Customizer.withDefaults())
			.csrf((csrf) -> csrf.disable())
			.build();
	}

	@Bean
	@ConditionalOnBooleanProperty(name = "shop.firewall", havingValue = false)
	HttpFirewall noFirewall() {
		return new HttpFirewall() {

			@Override
			public FirewalledRequest getFirewalledRequest(HttpServletRequest request) {
				return new FirewalledRequest(request) {

					@Override
					public void reset() {
					}

				};
			}

			@Override
			public HttpServletResponse getFirewalledResponse(HttpServletResponse response) {
				return response;
			}

		};
	}

	@Bean
	RouterFunction<ServerResponse> routes() {
		return RouterFunctions.route()
			.GET("/routed/{name}", (request) -> ServerResponse.ok().body(Pages.lines(request.pathVariable("name"))))
			.POST("/routed",
					(request) -> ServerResponse.created(URI.create("/routed/new")).body(request.body(String.class)))
			.build();
	}

	/** Adds a header as late as can be, which is too late for a committed response. */
	@Bean
	Filter lastWord() {
		return (request, response, chain) -> {
			chain.doFilter(request, response);
			if (!request.isAsyncStarted()) {
				HttpServletResponse http = (HttpServletResponse) response;
				http.setHeader("X-Afterwards", http.getStatus() + " " + http.getContentType());
			}
		};
	}

	@Bean
	FilterRegistrationBean<Filter> tags() {
		FilterRegistrationBean<Filter> tags = new FilterRegistrationBean<>(new ShallowEtagHeaderFilter());
		tags.addUrlPatterns(this.mount + "/tagged/*");
		return tags;
	}

	@Bean
	ServletRegistrationBean<ScriptServlet> scripts(Notes notes) {
		ServletRegistrationBean<ScriptServlet> scripts = new ServletRegistrationBean<>(
				new ScriptServlet(this.mount, notes), this.mount + "/script/*");
		scripts.setMultipartConfig(new MultipartConfigElement("", 1000, 3000, 100));
		return scripts;
	}

	@Bean
	ServletRegistrationBean<PumpServlet> pump() {
		return new ServletRegistrationBean<>(new PumpServlet(), this.mount + "/pump");
	}

	public static void main(String[] args) {
		SpringApplication.run(ShopApplication.class, args);
	}

}
