package io.apachemod.servlet.internal.container;

import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;

import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.Servlet;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;

import org.springframework.beans.DirectFieldAccessor;
import org.springframework.web.context.WebApplicationContext;
import org.springframework.web.servlet.DispatcherServlet;

/**
 * MockMvc's filters and servlet, in a chain that can run any number of times. MockMvc
 * shows them to nobody, so they are read from its fields.
 */
record MockMvcChain(List<Filter> filters, Servlet servlet) implements FilterChain {

	private static final String PLAIN_SERVLET = MockMvcChain.class.getName();

	static MockMvcChain of(FilterChain mock, Predicate<Filter> last) {
		List<?> all = (List<?>) field(mock, "filters");
		return new MockMvcChain(all.subList(0, all.size() - 1)
			.stream()
			.map(Filter.class::cast)
			.sorted(Comparator.comparing((filter) -> last.test(undecorated(filter))))
			.toList(), (Servlet) field(all.get(all.size() - 1), "delegateServlet"));
	}

	private static Filter undecorated(Filter filter) {
		return filter.getClass().getSimpleName().equals("MockMvcFilterDecorator") ? (Filter) field(filter, "delegate")
				: filter;
	}

	private static Object field(Object owner, String name) {
		return Objects.requireNonNull(new DirectFieldAccessor(owner).getPropertyValue(name));
	}

	FilterChain after(Filter filter) {
		return from(this.filters.stream().map(MockMvcChain::undecorated).toList().indexOf(filter) + 1);
	}

	private FilterChain from(int index) {
		return new MockMvcChain(this.filters.subList(index, this.filters.size()), this.servlet);
	}

	/**
	 * Returns the chain for a subrequest. MockMvc's own servlet would write the
	 * subrequest's handler and model into the result of the test.
	 */
	FilterChain withoutResult() throws ServletException {
		DispatcherServlet recording = (DispatcherServlet) this.servlet;
		WebApplicationContext beans = Objects.requireNonNull(recording.getWebApplicationContext());
		if (recording.getServletContext().getAttribute(PLAIN_SERVLET) instanceof DispatcherServlet plain
				&& plain.getWebApplicationContext() == beans) {
			return new MockMvcChain(this.filters, plain);
		}
		DispatcherServlet plain = new DispatcherServlet(beans);
		plain.setPublishContext(false);
		plain.init(recording.getServletConfig());
		recording.getServletContext().setAttribute(PLAIN_SERVLET, plain);
		return new MockMvcChain(this.filters, plain);
	}

	@Override
	public void doFilter(ServletRequest request, ServletResponse response) throws IOException, ServletException {
		if (this.filters.isEmpty()) {
			this.servlet.service(request, response);
		}
		else {
			this.filters.get(0).doFilter(request, response, from(1));
		}
	}

}
