package shop;

import java.util.concurrent.CompletableFuture;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.ServletRequest;

import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.Ordered;
import org.springframework.core.task.TaskDecorator;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.ServletRequestAttributes;

/**
 * Spring Security sets its headers as a dispatch returns, in a race with any other thread
 * that writes. So that one answer is right, other threads wait for their turn.
 */
@Configuration(proxyBeanMethods = false)
class Turns {

	@Bean
	FilterRegistrationBean<Filter> turnGiver() {
		FilterRegistrationBean<Filter> giver = new FilterRegistrationBean<>((request, response, chain) -> {
			CompletableFuture<Void> turn = new CompletableFuture<>();
			request.setAttribute("turn", turn);
			try {
				chain.doFilter(request, response);
			}
			finally {
				turn.complete(null);
			}
		});
		giver.setOrder(Ordered.HIGHEST_PRECEDENCE + 4);
		giver.setDispatcherTypes(DispatcherType.REQUEST, DispatcherType.ASYNC);
		return giver;
	}

	@Bean
	TaskDecorator turnTaker() {
		return (task) -> (RequestContextHolder.getRequestAttributes() instanceof ServletRequestAttributes current)
				? afterDispatch(current.getRequest(), task) : task;
	}

	static Runnable afterDispatch(ServletRequest request, Runnable task) {
		CompletableFuture<?> turn = (CompletableFuture<?>) request.getAttribute("turn");
		return () -> {
			turn.join();
			task.run();
		};
	}

}
