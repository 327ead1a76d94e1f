"""How it works, in a planner's words."""

import streamlit as st

from cjrp.solvers.table import SOLVERS
from cjrp.ui.navigation import go_button, start_page

start_page("How it works")
left, right = st.columns(2, gap="large")

with left:
    st.subheader("The idea", anchor=False)
    st.markdown(
        """
Order often and you pay for many orders. Order seldom and you pay for stock. Items that share an order
share its cost, so it pays to keep one rhythm.

An order goes out every **cycle (T)**. Each item has a **multiple (k)**: 1 is in every order, 3 in every
third. It is ordered in the quantity that lasts until its next turn. The best plan makes this smallest:
"""
    )
    st.latex(
        r"\underbrace{\frac{S + \sum s/k}{T}}_{\text{ordering}} \;+\;"
        r"\underbrace{\frac{T}{2}\sum k\,D\,h}_{\text{holding}}"
    )
    st.markdown(
        """
**S** is the cost of an order, **s** that of a line, **D** the yearly demand and **h** the cost of holding
a unit for a year. The **budget (B)** caps the value of an order that holds every item at once. That is
also the most capital ever in stock, apart from safety stock. It is not a yearly purchasing budget.
"""
    )
    st.subheader("What it assumes", anchor=False)
    st.markdown(
        """
- Demand is steady and known, unless you set a service target. A year has 365 days.
- Each delivery arrives whole, and on time.
- The cost per order is paid every cycle, even one that no item joins.
"""
    )
    st.subheader("If your files say more", anchor=False)
    st.markdown(
        """
- A **service target** adds safety stock. It grows with the time between an item's orders, so the plan
  orders uncertain items more often.
- **Price breaks** apply to all units of an order. A discount that is not taken counts as a cost.
- A **shelf life** caps the time between an item's orders.
- A supplier's **minimum order value** must be reached by its average order.

All of these are weighed while the plan is made. With the first three, cycles are whole days.
"""
    )

with right:
    st.subheader("The solvers", anchor=False)
    for solver in SOLVERS.values():
        st.markdown(f':color[●]{{foreground="{solver.colour}"}} **{solver.label}.** {solver.about}')
    st.markdown(
        """
DE and GA end with a **local search**, which tries nearby cycles and single changes to their best plan.

**Proven optimal** means that no cheaper plan of this kind exists. **Within 0.1% of the best possible**
means that one might, but it could save no more than that.

The **saving** is measured against the way you order today, if you have said how. Otherwise it is against
putting every item in every order, at the best cycle for that and under the same rules.
"""
    )
    st.subheader("Credit", anchor=False)
    st.markdown(
        """
The model and DE follow Li, Gao, Zhang and Wang, *Differential Evolution Algorithm for Constraint Joint
Replenishment Problem with Indirect Grouping Strategy*. That paper takes its example, GA and C-RAND from
Moon and Cha (2006); the GA and C-RAND here are reconstructions, and C-RAND's extension to the other
rules is ours. Safety stock follows Eynan and Kropp (1998).
"""
    )
    go_button("items", "Start with your items")
