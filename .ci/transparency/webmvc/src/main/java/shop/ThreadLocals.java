package shop;

import java.util.concurrent.Callable;

import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import org.slf4j.MDC;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.core.Ordered;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.context.request.RequestContextHolder;

/** A filter binds things to its thread, and a controller tells which of them it finds. */
@RestController
class ThreadLocals {

	@Bean
	static FilterRegistrationBean<Filter> binding(@Value("${spring.mvc.servlet.path:}") String mount) {
		FilterRegistrationBean<Filter> binding = new FilterRegistrationBean<>((request, response, chain) -> {
			request.setAttribute("thread", Thread.currentThread());
			TransactionSynchronizationManager.bindResource("database", "a connection");
			try (MDC.MDCCloseable order = MDC.putCloseable("order", "7")) {
				chain.doFilter(request, response);
			}
			finally {
				TransactionSynchronizationManager.unbindResource("database");
			}
		});
		binding.setOrder(Ordered.HIGHEST_PRECEDENCE + 5);
		binding.addUrlPatterns(mount + "/private/thread/*");
		return binding;
	}

	@RequestMapping("/private/thread")
	String now(HttpServletRequest request, @RequestBody(required = false) String body) {
		return "same " + (request.getAttribute("thread") == Thread.currentThread()) + ", " + found();
	}

	@GetMapping("/private/thread/later")
	Callable<String> later() {
		return ThreadLocals::found;
	}

	private static String found() {
		return "virtual " + Thread.currentThread().toString().startsWith("Virtual") + ", user "
				+ SecurityContextHolder.getContext().getAuthentication().getName() + ", order " + MDC.get("order")
				+ ", request " + (RequestContextHolder.getRequestAttributes() != null) + ", locale "
				+ LocaleContextHolder.getLocale() + ", transaction "
				+ TransactionSynchronizationManager.getResource("database") + ", loader "
				+ Thread.currentThread().getContextClassLoader().getClass().getSimpleName();
	}

}
